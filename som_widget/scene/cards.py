"""What a slide says of the regions, as finished texts."""

from dataclasses import dataclass

from som_widget.analysis.report import ClusterReport
from som_widget.analysis.trained import MappedRows
from som_widget.clustering.naming.user_names import GivenNames, with_given
from som_widget.clustering.partition import Partition
from som_widget.clustering.rules.rule import Rule
from som_widget.clustering.rules.words import fit_in_words, phrases
from som_widget.outcome.words import scores_in_words, verdict

_LEADS = {"good": "Rule: ", "rough": "Rough rule: ", "poor": "No good rule. The best: "}


@dataclass(frozen=True)
class Card:
    """A text is empty where there is nothing to say."""

    region: int
    name: str
    n_rows: int
    size: str
    rate: str
    interval: str
    subject: str  # of the rate, if that differs between the regions
    rule: str
    fit: str


@dataclass(frozen=True, eq=False)
class Cards:
    regions: Partition
    cards: list[Card]  # in the order of the outcome, if there is one
    headline: str  # for a slide that has no title
    remarks: list[str]
    measure: str  # what the rates are


def cards_of(rows: MappedRows, report: ClusterReport, given: GivenNames) -> Cards:
    regions, rates = report.regions, report.rates
    names, total, cards = with_given(regions, given), int(regions.sizes.sum()), []
    has_classes = rates is not None and rates.outcome.n_classes > 2
    for region in rates.order if rates else range(regions.n_clusters):
        count = int(regions.sizes[region])
        size = f"{_counted(count, 'row')} ({_share(count / total)})"
        rate = interval = subject = ""
        if rates:
            rate, interval = rates.text(rates.values[region]), rates.interval(region)
            if has_classes:
                subject = f"{rates.subject(region)} (all: {rates.text(rates.overall[region])})"
            if rates.counts[region] < count:
                size += f", known for {rates.counts[region]:,}"
        rule = report.rules[region] if region < len(report.rules) else regions.rule_of(region)
        cards.append(
            Card(region, names[region], count, size, rate, interval, subject, *_told(rule))
        )
    headline = f"{_counted(total, 'row')} in {_counted(regions.n_clusters, 'region')}"
    if rates is None or rows.prediction is None:
        return Cards(regions, cards, headline, [], "")
    remarks = [verdict(rows.prediction, rates), scores_in_words(rows.prediction, rates)]
    subject = "Commonest class" if has_classes else rates.subject(-1)
    return Cards(regions, cards, headline, remarks, f"{subject}, with its 95% interval")


def _told(rule: Rule) -> tuple[str, str]:
    if rule.n_members in (0, rule.n_rows):
        return "", ""
    if not rule.conditions:
        return "No simple rule picks out these rows.", ""
    return _LEADS[rule.grade] + " and ".join(phrases(rule.conditions)), fit_in_words(rule)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _share(share: float) -> str:
    return "under 1%" if 0 < share < 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"
