"""The fitted outlyingness behind `find_outliers` and `DepthOutlierDetector`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._checks.errors import TooFewRowsError
from depthlib._checks.options import check_integer, check_number
from depthlib._core.scheduler import Scheduler
from depthlib.location import KnownRows
from depthlib.outliers._centre import USUAL_RATE, Centre
from depthlib.outliers._clusters import FEWEST_IF_ASKED, fewest_in_cluster, find_clusters
from depthlib.outliers._sampling import rows_at
from depthlib.outliers._shapes import warn_if_rate_is_lost

FEWEST_ROWS = 3
# Measured on normal rows: among fewer, even a row that lies 10 SD off can pass.
FEWEST_TO_BE_SURE = 12
NO_CLUSTER = -1
# Tuned: a cluster *covers* another if over this share of the other's rows score lower in it.
MOST_TAKEN = 0.1
# Set by judgement: a batch is flagged as a whole if this share of its rows are.
FLAGGED_WHOLE = 0.9


def check_rate(rate: object) -> float:
    """Return the option `false_alarm_rate`."""
    return check_number("false_alarm_rate", rate, above=0, most=0.5)


def check_centers(centers: object) -> int | None:
    """Return the option `centers`, with None for "auto"."""
    if isinstance(centers, str) and centers == "auto":
        return None
    return check_integer("centers, unless 'auto',", centers, least=1)


class Judgement(NamedTuple):
    """Each point's nearest cluster, and each column's part of its squared score there.

    A point without any value has NO_CLUSTER, and NaN for its parts.
    """

    cluster: Indices
    terms: Matrix

    def scores(self) -> Matrix:
        """Return the scores."""
        return np.sqrt(self.terms.sum(axis=1))

    def contributions(self) -> Matrix:
        """Return the parts as shares. At the very centre, the columns share alike."""
        terms = np.where(self.terms.sum(axis=1, keepdims=True) == 0, 1, self.terms)
        terms /= terms.sum(axis=1, keepdims=True)
        return terms


class Cells(NamedTuple):
    """The odd cells of the outliers, and what the rest of its row suggests for each cell."""

    is_odd: Mask
    expected: Matrix


class OutlierModel:
    """The centres of a table, from that of the largest cluster on.

    Each cluster has a cutoff of its own. So that one cutoff serves for all, a cluster's scores
    are multiplied by the ratio of the largest cluster's cutoff to its own. The rows are
    assigned at the default rate, so the clusters do not depend on the user's.

    A point belongs to the cluster in which its score is least. But a wide cluster would thus
    take the rows of a tight one that it covers, so the tight one keeps the points within its
    cutoff.

    Attributes
    ----------
    of_rows : Judgement
        That of the fitted rows.
    cutoff : float
        The score beyond which a point is flagged.
    """

    def __init__(
        self, data: Matrix, count: int | None, rate: float, scheduler: Scheduler
    ) -> None:
        self._is_used = np.count_nonzero(~np.isnan(data), axis=0) >= min(FEWEST_ROWS, len(data))
        has_value = self._has_value(data)
        is_whole = has_value.all() and self._is_used.all()
        rows = data if is_whole else data[has_value][:, self._is_used]
        if len(rows) < FEWEST_ROWS:
            raise TooFewRowsError(
                f"There are {len(rows)} sample(s), too few to call any an outlier. Pass at "
                f"least {FEWEST_ROWS} rows with values in the same column."
            )
        self._known, self._rate = KnownRows(data), rate
        with scheduler.rounds():
            clusters = sorted(find_clusters(rows, count), key=len, reverse=True)
            self._fit(rows, clusters, count != 1, scheduler)
            while count is None and (parts := self._with_batches(rows, clusters)):
                self._fit(rows, clusters := parts, True, scheduler)
            if len(clusters) > 1 and (count is not None or np.isnan(rows).any()):
                # A cut without a valley, or through rows with gaps, leaves some on its wrong
                # side.
                moved = [np.flatnonzero(self._own.cluster == c) for c in range(len(clusters))]
                if min(map(len, moved)) >= FEWEST_IF_ASKED:
                    self._fit(rows, moved, True, scheduler)
            judged = self._with_typos_sent_home(rows, self._own, scheduler)
        self.of_rows = self._spread_out(judged, has_value)
        self._number_by_size(has_value)
        cutoffs = self._factors * [centre.cutoff(rate) for centre in self._centres]
        self.cutoff, self._to_rate = float(cutoffs[0]), cutoffs[0] / cutoffs
        self.of_rows = self._at_rate(self.of_rows)
        if count is not None and (found := self.of_rows.cluster.max() + 1) < count:
            warn(
                f"Only {found} of the {count} clusters are the nearest to any row. Ask for "
                "fewer centers, or for 'auto'."
            )

    def judge(self, points: Matrix, scheduler: Scheduler) -> Judgement:
        """Score points against their nearest clusters."""
        points = self._known.restored(points)
        has_value = self._has_value(points)
        rows = points[has_value][:, self._is_used]
        judgement = self._with_typos_sent_home(rows, self._judge(rows, scheduler), scheduler)
        return self._at_rate(self._spread_out(judgement, has_value))

    def cells(self, points: Matrix, judged: Judgement, scheduler: Scheduler) -> Cells:
        """Find the odd cells of points that have been judged, each in its own cluster."""
        found = Cells(np.zeros(points.shape, bool), np.full(points.shape, np.nan))
        is_outlier = judged.scores() > self.cutoff
        for code, centre in enumerate(self._centres):
            rows = np.flatnonzero(judged.cluster == code)
            if len(rows):
                block, cutoff = np.ix_(rows, self._is_used), centre.cutoff(self._rate)
                found.is_odd[block], found.expected[block] = centre.cells(
                    points[block], is_outlier[rows], cutoff, scheduler
                )
        return found

    def warn_of_shape(self, data: Matrix) -> None:
        """Warn once if the fitted rows of a cluster are not such as its cutoff assumes."""
        if len(data) < FEWEST_TO_BE_SURE:
            warn(
                f"Among only {len(data)} rows, even a gross error can pass for a usual row. "
                "Add rows, and look at them all.",
                UserWarning,
            )
            return
        is_outlier = self.of_rows.scores() > self.cutoff
        advice = (
            "A second cluster looks like that too. Pass centers='auto', which finds clusters "
            "and follows the long tails of larger tables, or take logarithms of skewed "
            "columns. With rows that you trust, reference_region keeps its rate."
        )
        for code, centre in enumerate(self._centres):
            rows = np.flatnonzero(self.of_rows.cluster == code)
            if not centre.has_long_tail and warn_if_rate_is_lost(
                rows_at(data, rows), is_outlier[rows], self._rate, "row", advice
            ):
                break

    def restored(self, points: Matrix) -> Matrix:
        """Replace each point that is a fitted row but for rounding by that row."""
        return self._known.restored(points)

    def _at_rate(self, judgement: Judgement) -> Judgement:
        if len(self._centres) == 1:
            return judgement
        factors = self._to_rate[judgement.cluster, None]
        return Judgement(judgement.cluster, judgement.terms * factors**2)

    def _has_value(self, points: Matrix) -> Mask:
        return np.asarray(~np.isnan(points[:, self._is_used]).all(axis=1))

    def _fit(
        self, rows: Matrix, clusters: list[Indices], follows_tails: bool, scheduler: Scheduler
    ) -> None:
        clusters = sorted(clusters, key=len, reverse=True)
        self._centres = [
            Centre(
                rows_at(rows, members),
                len(members) / len(rows) if follows_tails else None,
                scheduler,
            )
            for members in clusters
        ]
        cutoffs = np.array([centre.cutoff(USUAL_RATE) for centre in self._centres])
        self._usual_cutoff, self._factors = cutoffs[0], cutoffs[0] / cutoffs
        self._covered = np.zeros(len(clusters), int)  # Each cluster covers this many others.
        self._own = self._judge(rows, scheduler)
        own = np.empty(len(rows), np.intp)
        for code, members in enumerate(clusters):
            own[members] = code
            takers = np.bincount(self._own.cluster[members], minlength=len(clusters))
            takers[code] = 0
            self._covered += takers > MOST_TAKEN * len(members)
        if self._covered.any():
            # Where two clusters cover each other, the rule can misplace more rows than it
            # saves.
            by_cover = self._judge(rows, scheduler)
            if np.sum(by_cover.cluster == own) > np.sum(self._own.cluster == own):
                self._own = by_cover
            else:
                self._covered[:] = 0

    def _with_batches(self, rows: Matrix, clusters: list[Indices]) -> list[Indices] | None:
        """Make a cluster of each batch in a long tail, or return None if there is none.

        A batch that is too small for a cluster needs none if it is flagged already.
        """
        parts, is_flagged = [], self._own.scores() > self._usual_cutoff
        for centre, members in zip(self._centres, clusters, strict=True):
            is_in = centre.in_batch(rows_at(rows, members))
            batch, is_small = members[is_in], is_in.sum() < fewest_in_cluster(*rows.shape)
            if not len(batch) or (is_small and is_flagged[batch].mean() >= FLAGGED_WHOLE):
                parts.append(members)
            else:
                parts += [batch, members[~is_in]]
        return sorted(parts, key=len, reverse=True) if len(parts) > len(clusters) else None

    def _judge(self, rows: Matrix, scheduler: Scheduler) -> Judgement:
        """Judge rows that have a value, and only the columns that are used."""
        nearest, chosen = np.zeros(len(rows), np.intp), self._terms(0, rows, scheduler)
        least = self._cost(0, chosen)
        for code in range(1, len(self._centres)):
            terms = self._terms(code, rows, scheduler)
            cost = self._cost(code, terms)
            is_nearer = cost < least
            nearest[is_nearer], chosen[is_nearer] = code, terms[is_nearer]
            least[is_nearer] = cost[is_nearer]
        return Judgement(nearest, chosen)

    def _with_typos_sent_home(
        self, rows: Matrix, judged: Judgement, scheduler: Scheduler
    ) -> Judgement:
        """Give a row with several odd cells to a cluster that it fits but for a single one.

        A slipped decimal point can bring a row nearer to a foreign cluster, where its right
        cells would be blamed. It keeps its score.
        """
        scores = judged.scores()
        has_a_rest = np.count_nonzero(~np.isnan(rows), axis=1) > 2
        strays = np.flatnonzero((scores > self._usual_cutoff) & has_a_rest)
        if len(self._centres) == 1 or not len(strays):
            return judged
        rests = np.array(
            [
                factor**2 * centre.squares_without_worst_cell(rows[strays], scheduler)
                for centre, factor in zip(self._centres, self._factors, strict=True)
            ]
        )
        homes, fits = rests.argmin(axis=0), rests.min(axis=0) <= self._usual_cutoff**2
        # Clusters that differ in one column explain any row about equally without it.
        own = rests[judged.cluster[strays], np.arange(len(strays))]
        is_moved = fits & (own > self._usual_cutoff**2) & (own > 2 * rests.min(axis=0))
        for code in np.unique(homes[is_moved]):
            moved = strays[is_moved & (homes == code)]
            terms = self._terms(code, rows[moved], scheduler)
            judged.terms[moved] = terms * (scores[moved] ** 2 / terms.sum(axis=1))[:, None]
            judged.cluster[moved] = code
        return judged

    def _cost(self, code: int, terms: Matrix) -> Matrix:
        """Put the accepting clusters first, by how many they cover, and then go by score."""
        ratios = np.sqrt(terms.sum(axis=1)) / self._usual_cutoff
        # A ratio within the cutoff is at most 1, so these whole numbers order the clusters
        # first.
        precedence = np.where(ratios <= 1, self._covered[code], len(self._centres))
        return precedence + ratios

    def _spread_out(self, judgement: Judgement, has_value: Mask) -> Judgement:
        """Put back the points without a value, and the columns that are not used."""
        if has_value.all() and self._is_used.all():
            return judgement
        cluster = np.full(len(has_value), NO_CLUSTER)
        terms = np.zeros((len(has_value), len(self._is_used)))
        cluster[has_value] = judgement.cluster
        terms[np.ix_(has_value, self._is_used)] = judgement.terms
        terms[~has_value] = np.nan
        return Judgement(cluster, terms)

    def _terms(self, code: int, rows: Matrix, scheduler: Scheduler) -> Matrix:
        return self._centres[code].terms(rows, scheduler) * self._factors[code] ** 2

    def _number_by_size(self, has_value: Mask) -> None:
        """Give the cluster with the most rows the number 0, and so on."""
        cluster = self.of_rows.cluster
        order = np.argsort(
            -np.bincount(cluster[has_value], minlength=len(self._centres)), kind="stable"
        )
        self._centres = [self._centres[code] for code in order]
        self._factors = self._factors[order]
        self._covered = self._covered[order]
        cluster[has_value] = np.argsort(order)[cluster[has_value]]
