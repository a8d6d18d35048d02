from datetime import date

from django.utils.translation import gettext_lazy as _

from apps.core.parameters import Parameter, clock, number, whole
from apps.risk.volatility import Model

RATES, CREDITS, ADDITIONAL, INTRADAY = "TCH 502.01", "TCH 502.01(4)", "TCH 502.03", "TCH 503.01"

DECAY = Parameter("decay", _("Volatility: decay factor"), str(Model.decay), number("0.8", "0.999"), RATES)
FLOOR = Parameter(
    "volatility_floor", _("Volatility: floor, of the long run"), str(Model.floor), number("0", "2"), RATES
)
LOOKBACK = Parameter("lookback_days", _("Volatility: lookback in days"), str(Model.lookback), whole(250, 5000), RATES)
CONFIDENCE = Parameter(
    "confidence", _("Share of past moves that a rate covers"), str(Model.confidence), number("0.99", "0.9999"), RATES
)
LEAST_MULTIPLIER = Parameter(
    "least_multiplier", _("Least multiple of volatility"), str(Model.least_multiplier), number("2.326", "10"), RATES
)
INDEX_MULTIPLE = Parameter(
    "index_multiple", _("With no history: multiple of the index's range"), "2", number("1", "10"), RATES
)
SPREAD_SHARE = Parameter(
    "spread_share", _("With no history: spread and spot, of outright"), "0.25", number("0", "2"), RATES
)
SPREAD_FLOOR = Parameter("spread_floor", _("Least inter-month rate, of outright"), "0.1", number("0", "2"), RATES)
CORRELATION_DECAY = Parameter("correlation_decay", _("Correlation: decay factor"), "0.99", number("0.9", "1"), CREDITS)
MOST_CREDIT = Parameter("most_credit", _("Largest credit proposed"), "0.8", number("0", "1"), CREDITS)

SUPER_NOTICE = Parameter("super_notice_days", _("Super margin: business days of notice"), "3", whole(1, 10), ADDITIONAL)
VOLUME_DAYS = Parameter("volume_days", _("Concentration: days of volume averaged"), "20", whole(1, 250), ADDITIONAL)
MOST_DAYS_TO_CLOSE = Parameter(
    "most_days_to_close", _("Concentration: most days to close"), "10", whole(1, 60), ADDITIONAL
)
RESOURCES_SHARE = Parameter(
    "resources_share",
    _("Share of default resources that one member may put at risk"),
    "0.5",
    number("0", "1"),
    ADDITIONAL,
)

INTRADAY_RUN = Parameter("intraday_run", _("Intraday margin run"), "12:45", clock, INTRADAY)
INTRADAY_DUE = Parameter("intraday_due", _("Intraday calls fall due"), "15:45", clock, INTRADAY)
INTRADAY_THRESHOLD = Parameter(
    "intraday_threshold", _("Intraday calls are made above (THB)"), "100000", number("0", "1000000000000"), INTRADAY
)


def model_on(day: date) -> Model:
    decay, floor, confidence, least = (float(each.on(day)) for each in (DECAY, FLOOR, CONFIDENCE, LEAST_MULTIPLIER))
    return Model(decay, floor, LOOKBACK.on(day), confidence, least)
