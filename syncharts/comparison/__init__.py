"""The work of `diff`: two charts -> two outlines -> a matching of their parts -> changes.

- difference.py: the entry point. changes.py: what changed in the structure. behaviour.py: the verdict on behaviour.
- lockstep.py: the quick way to that verdict.
- outline_parts.py: the outline, a tree in which spelling is gone. outlining.py makes it, with attribute_terms.py.
- matching.py: which part of the old chart is which of the new one, with the help of likeness.py and alignment.py.
- change_wording.py: the changes as text and as JSON.
"""
