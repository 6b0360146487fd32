"""What a reference means: a local path, a public name or a full path, in that order."""

from ftx.formats.mef.vocabulary import EVENT_KINDS

Scope = tuple[str, ...]


class ScopedNames:
    """Maps names as a file spells them to model-wide names.

    A kind is "gate", "basic-event", "house-event" or "parameter"; "event" is any of the first
    three. Other kinds, such as "sequence", have a namespace each, and the scope of a functional
    event or a branch is its event tree. Scopes are spelt as in the file too.
    """

    def __init__(self) -> None:
        self._paths: dict[str, dict[str, str]] = {}
        self._public: dict[str, dict[str, str]] = {}

    def declare(self, kind: str, scope: Scope, local: str, private: bool, name: str) -> None:
        """Makes a definition known. `name` is its model-wide name."""
        path = ".".join((*scope, local))
        for each in (kind, "event") if kind in EVENT_KINDS else (kind,):
            self._paths.setdefault(each, {}).setdefault(path, name)
            if not private:
                self._public.setdefault(each, {}).setdefault(local, name)

    def find(self, kind: str, prefix: str, reference: str) -> str | None:
        """The model-wide name. `prefix` is the path of the scope of use, with a final dot."""
        paths = self._paths.get(kind)
        found = paths and (
            paths.get(prefix + reference)
            or self._public.get(kind, {}).get(reference)
            or paths.get(reference)
        )
        if not found and kind in EVENT_KINDS:
            return self.find("event", prefix, reference)  # validation reports the wrong kind
        return found or None


def prefix_of(scope: Scope) -> str:
    """What precedes a local name in its full path."""
    return ".".join((*scope, ""))
