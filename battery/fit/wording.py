"""Numbers as findings give them."""


def amount(count: float) -> str:
    """An expected count."""
    return f"{count:,.0f}" if count >= 9.5 else f"{count:.2g}"


def percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if 0.0995 <= share < 0.995 or share >= 1 else f"{100 * share:.3g}%"


def draws(count: int) -> str:
    """A count of draws with its verb."""
    return "no draws are" if count == 0 else "1 draw is" if count == 1 else f"{count:,} draws are"


def versus(observed: float, expected: float) -> str:
    text = f"{observed:,.0f} draws where {amount(expected)} were expected"
    close = expected >= 100 and 0.5 < observed / expected < 2
    return f"{text} ({100 * (observed / expected - 1):+.3g}%)" if close else text


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
