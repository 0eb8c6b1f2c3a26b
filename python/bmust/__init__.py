"""Run bmust campaigns from Python, and get their rows as pandas DataFrames.

>>> import bmust
>>> results = bmust.run("quick")
>>> results["unicast"]
>>> results.figure("unicast")
"""

from ._campaign import Campaign
from ._commands import Connection, PointsFailed, UnfinishedWarning, connect, run
from ._process import CampaignWarning, Error
from ._results import Figure, Results

__all__ = [
    "Campaign",
    "CampaignWarning",
    "Connection",
    "Error",
    "Figure",
    "PointsFailed",
    "Results",
    "UnfinishedWarning",
    "connect",
    "run",
]
