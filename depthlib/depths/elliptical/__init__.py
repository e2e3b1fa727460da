"""The spherical and elliptical depths. Import their functions from `depthlib` itself."""
