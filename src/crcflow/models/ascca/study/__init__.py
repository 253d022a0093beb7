"""What an ASCCA study adds: its tests, and the tables of its population."""

from crcflow.models.ascca.study.keys import Keys
from crcflow.models.ascca.study.loading import check, load, trim
from crcflow.study.extras import StudyExtras

EXTRAS = StudyExtras(
    keys=Keys,
    defaults={"methods": ["mcmc"], "sampler": "guided"},
    load=load,
    check=check,
    trim=trim,
)
