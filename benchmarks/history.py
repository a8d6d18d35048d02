"""The end of day after 5 cleared days and after 250: 400 accounts, with 2,000 trades a day, in this process."""

import os
import statistics
import time
from datetime import date
from random import Random


def main() -> None:
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    django.setup()
    from django.core.management import call_command

    from apps.clearing import runs
    from apps.core import days
    from apps.core.access import all_members
    from apps.demo.market import load

    call_command("init", date=date(2026, 1, 5), verbosity=0)
    random, members, symbols = Random(1), [f"M{n}" for n in range(4)], ["S50H28", "S50M28", "PTTH28", "AOTH28"]
    accounts, seconds = [f"A{n}" for n in range(400)], []
    with all_members():
        load("members", zip(members, members, strict=True))
        load("accounts", [(code, members[n % 4], "client", "yes") for n, code in enumerate(accounts)])
        load("rates", [(days.today(), root, 5000, 1000) for root in ("S50", "PTT", "AOT")])
        for number in range(260):
            today = days.today()
            load("prices", [(today, symbol, random.randint(95, 105)) for symbol in [*symbols, "SET50", "PTT", "AOT"]])
            load(
                "trades",
                [
                    (f"{number}-{n}", today, random.choice(symbols), 100, 1, *random.sample(accounts, 2))
                    for n in range(2000)
                ],
            )
            began = time.perf_counter()
            runs.start(None, today)
            runs.finish_here()
            seconds.append(time.perf_counter() - began)
    early, late = statistics.median(seconds[5:15]), statistics.median(seconds[250:])
    print(f"End of day after 5 days {early:.2f} s, after 250 days {late:.2f} s: {late / early:.2f} times")


if __name__ == "__main__":
    main()
