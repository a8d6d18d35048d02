"""Small SPAN files, written by hand."""

THIRDS = [0, 0, -1 / 3, -1 / 3, 1 / 3, 1 / 3, -2 / 3, -2 / 3, 2 / 3, 2 / 3, -1, -1, 1, 1, -0.99, 0.99]


def array(losses, delta=1):
    return f"<ra><r>1</r>{''.join(f'<a>{loss}</a>' for loss in losses)}<d>{delta}</d></ra>"


def futures(code, outrights, cvf=1):
    """`outrights` is by period."""
    each = (
        f"<fut><cId>{period}</cId><pe>{period}</pe><p>100</p>{array(third * outright for third in THIRDS)}</fut>"
        for period, outright in outrights.items()
    )
    return f"<futPf><pfId>{code}</pfId><pfCode>{code}</pfCode><cvf>{cvf}</cvf>{''.join(each)}</futPf>"


def options(code, period, *contracts, family="oopPf", future="", cvf=1):
    """Each contract is its type, strike, price, losses and delta."""
    each = (f"<opt><o>{o}</o><k>{k}</k><p>{p}</p><d>9</d>{array(losses, d)}</opt>" for o, k, p, losses, d in contracts)
    under = f"<undC><exch>X</exch><pfId>{code}</pfId><cId>{future}</cId></undC>"
    series = f"<series><pe>{period}</pe>{under}{''.join(each)}</series>"
    return f"<{family}><pfId>O{code}</pfId><pfCode>{code}</pfCode><cvf>{cvf}</cvf>{series}</{family}>"


def spread(priority, rate, *legs, method="F"):
    """Each leg is its commodity, its period or tier, its side and its ratio."""
    each = (
        f"<{tag}><cc>{cc}</cc><{name}>{where}</{name}><rs>{side}</rs><i>{ratio}</i></{tag}>"
        for cc, where, side, ratio in legs
        for tag, name in [("pLeg", "pe") if where > 99 else ("tLeg", "tn")]
    )
    head = f"<spread>{priority}</spread><chargeMeth>{method}</chargeMeth><rate><r>1</r><val>{rate}</val></rate>"
    return f"<dSpread>{head}{''.join(each)}</dSpread>"


def commodity(code, *parts, minimum=0, tiers=(), currency="THB"):
    links = "".join(f"<pfLink><exch>X</exch><pfId>{pf}</pfId><sc>1</sc></pfLink>" for pf in (code, f"O{code}"))
    pools = "".join(f"<tier><tn>{n}</tn><sPe>{a}</sPe><ePe>{b}</ePe></tier>" for n, (a, b) in enumerate(tiers, 1))
    least = f"<somTiers><tier><tn>0</tn><rate><r>1</r><val>{minimum}</val></rate></tier></somTiers>"
    head = f"<cc>{code}</cc><currency>{currency}</currency>"
    return f"<ccDef>{head}{links}<intraTiers>{pools}</intraTiers>{least}{''.join(parts)}</ccDef>"


def file(families, commodities, credits=""):
    body = f"<exchange><exch>X</exch>{families}</exchange>{commodities}<interSpreads>{credits}</interSpreads>"
    return f"<spanFile><pointInTime><date>20270104</date><clearingOrg>{body}</clearingOrg></pointInTime></spanFile>"
