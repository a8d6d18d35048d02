from apps.core.commands import standalone
from apps.risk import backtest_command

Command = standalone(backtest_command)
