"""Pack the results with all that made them: ``python tools/archive.py [DIR]``."""

import subprocess
import sys
import zipfile
from pathlib import Path

import depthlib
from depthlib.compendium._files import checksum
from depthlib.compendium._folder import MANIFEST, read_manifest
from depthlib.compendium._verify import check_files

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ["results", "results/full"]


def files_to_pack() -> list[str]:
    """Return the source that git tracks, and the results that the manifests list."""
    listed = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, capture_output=True, text=True)
    if listed.returncode or not listed.stdout:
        sys.exit("The archive is made from a clone, since git says which files are the source.")
    names = {name for name in listed.stdout.split("\0") if not name.startswith("results/")}
    for folder in RESULTS:
        if faults := check_files(ROOT / folder)[1]:
            sys.exit(f"{faults[0]}. Restore the results, or run: make results")
        names |= {f"{folder}/{n}" for n in [MANIFEST, *read_manifest(ROOT / folder)["files"]]}
    if "results/supplement.pdf" not in names:
        sys.exit("The results have no supplement. Run: make results")
    return sorted(name for name in names if (ROOT / name).is_file())


def pack(folder: Path) -> Path:
    """Write the archive and its checksum. Equal files give an equal archive."""
    names, stem = files_to_pack(), f"depthlib-{depthlib.__version__}-compendium"
    folder.mkdir(parents=True, exist_ok=True)
    partial, path = folder / f"{stem}.partial", folder / f"{stem}.zip"
    with zipfile.ZipFile(partial, "w") as archive:
        for name in names:
            member = zipfile.ZipInfo(f"{stem}/{name}")  # It has no date of its own.
            is_program = (ROOT / name).stat().st_mode & 0o100
            member.external_attr = (0o100755 if is_program else 0o100644) << 16
            archive.writestr(member, (ROOT / name).read_bytes(), zipfile.ZIP_DEFLATED)
    partial.replace(path)
    (folder / f"{path.name}.sha256").write_text(f"{checksum(path)}  {path.name}\n")
    return path


if __name__ == "__main__":
    print(f"Wrote {pack(Path(sys.argv[1] if sys.argv[1:] else 'dist'))}, and its SHA-256.")
