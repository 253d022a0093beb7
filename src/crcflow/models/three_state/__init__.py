"""The progressive three-state model of Akwiwu et al. (2022).

X, the first wait, runs from adenoma-free (AF) to advanced adenoma (AA). Y, the second, runs from
there to cancer (CRC). Follow-up ends at the first finding, so Y is never seen.
"""

from crcflow.contract.model import Model

# It has a likelihood in place of engines, so its studies have no arms.
MODEL = Model(name="three_state", parameters=(), outcomes=())
