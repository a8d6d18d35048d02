"""Trades from a log of FIX 4.4 TradeCaptureReport messages. Each becomes a row, and the shared reader does the rest."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
import simplefix
from simplefix.errors import ParsingError

from apps.core.errors import Refusal
from apps.core.files import reader
from apps.core.files.reader import BadFile, Field, Problem, Sheet
from apps.positions.recording import NIGHT_CLOSES, NIGHT_OPENS

MESSAGE = re.compile(rb"8=FIX\.4\.4(\x01|\||\^A).*?\1(10=\d{3})(?:\1|$)")
BANGKOK = timedelta(hours=7)
SIDES = {"1": "buy", "2": "sell"}
CLEARING_FIRM = "4"


def read(content: bytes, fields: Sequence[Field]) -> Sheet | None:
    """None if it is not FIX. A trade's two sides can come in one report, or in two with one id."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    if not re.search(rb"(?:^|[\s:>\]])8=FIX", content[:4096].removeprefix(codecs.BOM_UTF8)):
        return None
    rows: list[tuple[int, dict[str, str]]] = []
    halves: dict[tuple[str, ...], dict[str, str]] = {}
    problems = []
    for number, line in enumerate(content.splitlines(), 1):
        found = list(MESSAGE.finditer(line))
        if len(found) != line.count(b"8=FIX"):
            problems.append(Problem(number, "message", "is cut short, or is not FIX 4.4"))
        for match in found:
            try:
                row = _row(_pairs(match))
            except ValueError as error:
                problems.append(Problem(number, "message", str(error)))
                continue
            key = tuple(row.get(name, "") for name in ("trade_id", "symbol", "price", "quantity"))
            if (
                row
                and key in halves
                and all(halves[key].get(name, row[name]) == row[name] for name in row if name != "time")
            ):
                halves[key].update(row)
            elif row:
                halves.setdefault(key, row)
                rows.append((number, row))
    return _sheet(rows, problems, fields)


def _pairs(match: re.Match[bytes]) -> list[tuple[int, str]]:
    raw = match[0].replace(match[1], b"\x01").removesuffix(b"\x01") + b"\x01"
    if match[1] == b"\x01" and sum(raw[:-7]) % 256 != int(
        raw[-4:-1]
    ):  # a log that shows separators is not the bytes sent
        raise ValueError("fails its checksum (10)")
    parser = simplefix.FixParser()
    parser.append_buffer(raw)
    try:
        return [(int(tag), value.decode(errors="replace")) for tag, value in parser.get_message()]
    except (ParsingError, TypeError):
        raise ValueError("cannot be read as FIX") from None


def _row(pairs: list[tuple[int, str]]) -> dict[str, str]:
    tags = dict(pairs)
    if tags.get(35) != "AE":
        return {}
    if tags.get(487, "0") != "0" or tags.get(856, "0") != "0" or tags.get(150, "F") not in ("F", "0"):
        raise ValueError("cancels or changes a trade, which takes a request by staff (TCH 408, 409)")
    trade_id = next((tags[tag] for tag in (1003, 880, 571, 17) if tag in tags), "")
    row = {
        "trade_id": trade_id,
        "symbol": tags.get(55, ""),
        "price": tags.get(31, ""),
        "quantity": tags.get(32, ""),
        **_when(tags),
    }
    side = party = ""
    for tag, value in pairs:
        if tag == 54 and not (side := SIDES.get(value, "")):
            raise ValueError(f"has a Side (54) of {value}, which is neither buy nor sell")
        party = value if tag == 448 else party
        if side and (name := {1: "account", 77: "effect", 452: "member" if value == CLEARING_FIRM else ""}.get(tag)):
            row[f"{side}_{name}"] = party if tag == 452 else value
    return row


def _when(tags: dict[int, str]) -> dict[str, str]:
    """TransactTime is in UTC. A night session's TradeDate may be the day that clears it, so there the clock decides."""
    stated = {"trade_date": tags.get(75, "")}
    if 60 not in tags:
        return stated
    try:
        moment = datetime.strptime(tags[60][:17], "%Y%m%d-%H:%M:%S").replace(tzinfo=UTC) + BANGKOK
    except ValueError:
        raise ValueError("has a TransactTime (60) that is not YYYYMMDD-HH:MM:SS") from None
    is_night = not NIGHT_CLOSES < moment.time() < NIGHT_OPENS
    agrees = is_night or stated["trade_date"] in ("", f"{moment:%Y%m%d}")
    return {"trade_date": f"{moment:%Y%m%d}", "time": f"{moment:%H:%M:%S}"} if agrees else stated


def _sheet(rows: list[tuple[int, dict[str, str]]], problems: list[Problem], fields: Sequence[Field]) -> Sheet:
    if not rows:
        raise BadFile(problems) if problems else Refusal("The log has no TradeCaptureReport (35=AE).", code="bad_file")
    text, lines = io.StringIO(), np.array([0, 0, *(number for number, _row in rows)])
    writer = csv.DictWriter(text, [field.name for field in fields], delimiter="\t")
    writer.writeheader()
    writer.writerows(row for _number, row in rows)
    sheet = reader.read(text.getvalue().encode(), fields, reader.Options(decimal="point"))
    return Sheet(
        lines[sheet.numbers],
        sheet.columns,
        [*problems, *(each._replace(row=int(lines[each.row])) for each in sheet.problems)],
    )
