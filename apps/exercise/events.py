import secrets

from apps.core.timetable import Event
from apps.exercise.models import Draw
from apps.exercise.parameters import CUT_OFF

Event(CUT_OFF, lambda day: Draw(date=day, seed=secrets.token_hex(32)).save())
