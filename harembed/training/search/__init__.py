"""Proposes settings until it has the most accurate model within a budget.

The search fits nothing itself. It fills in only what the user left open, and the learner fits such
a proposal as it does any other settings. Proposals are compared on three inner folds of the
training subjects. Compiling each would be slow, so their costs are estimated (`budget.py`).

1. Choose the rate and the window (`framings.py`). One proposal is scored for the usual framing, and
   one for twice its duration, at the same rate and at half of it. If the longest has no room for
   all the channels, an average of short windows is tried too. If even a modest model fits none of
   these, so are slower and shorter framings.

2. Choose sets of features (`proposals.py`), one for each tier: of up to 1, 20, 56, 96 and 160.
   The last two are tried only if the whole of the set before fitted. Most instructions go into
   computing channels, so when they are limited there is also a set that uses only a few.

   A set starts from the most important features, as `selection.py` ranks them, and shrinks until
   it fits (`affordable.py`). A cost that features share is saved only when all of them go, so they
   go in groups: those of a channel, of an FFT or another shared pass, or of the gyroscope, or a few
   weak ones. First goes the group whose loss blurs the classes least (`separation.py`) for what it
   saves.

3. Choose the classifier (`trials.py`). Each kind takes the largest size that fits. The quick kinds
   are scored on every set that suits them. A slow kind, such as a blend, is tried only on the best
   set that leaves it room. A linear discriminant that only just leads the blend is dropped, since
   the blend gains more from the final training.

4. Confirm the winner (`search.py`). It is trained on all the subjects and, with the `mcu` extra,
   compiled and measured. If it is over the budget, the estimates get a wider margin, and the best
   proposal that still fits takes its place.

To score a budget, cross-validation repeats all this in each outer fold, by the estimates alone.
"""
