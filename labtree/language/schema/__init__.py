"""A JSON Schema (draft 7) of tree and rig files, for completion and early warnings in an editor.

It must accept all that `labtree check` accepts. It cannot refuse all that `check` refuses.
"""

from labtree.language.schema.document import schema_of

__all__ = ["schema_of"]
