"""A three-state study: its keys, its visits and its tables."""

from crcflow.models.three_state.study.keys import Keys
from crcflow.models.three_state.study.loading import describe, load
from crcflow.models.three_state.study.tables import VisitClaim
from crcflow.study.extras import StudyExtras

EXTRAS = StudyExtras(keys=Keys, claim=VisitClaim, load=load, describe=describe)
