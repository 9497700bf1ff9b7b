"""What a workspace keeps of how its exports are read: drafted mappings, and answers to their settings."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from ccstats.errors import InputError
from ccstats.files import replacing

INDEX = "readings.json"
FOLDER = "mappings"


@dataclass(frozen=True)
class Draft:
    """A drafted mapping's `text`, and how many `rows` the largest file had that it was drafted from."""

    text: str
    rows: int


@dataclass
class KeptReadings:
    """The workspace's readings.json and the mappings that it lists. Nothing is written before `save`.

    Attributes:
        root: The workspace's folder. If None, nothing is kept.
        drafts: The drafted mappings by name.
        edited: The files of those that the user has since changed, and which are now the user's.
        answers: By format, the settings that the data decided or the user chose when asked.
        changes: The name of the format each time that one of these changed.
    """

    root: Path | None = None
    drafts: dict[str, Draft] = field(default_factory=dict)
    edited: list[Path] = field(default_factory=list)
    answers: dict[str, dict[str, str]] = field(default_factory=dict)
    changes: list[str] = field(default_factory=list)
    _index: dict[str, tuple[str, int]] = field(default_factory=dict)

    @classmethod
    def read(cls, root: Path) -> "KeptReadings":
        """What the workspace has kept; nothing if it does not exist."""
        kept, index = cls(root), root / INDEX
        if not index.is_file():
            return kept
        try:
            stored = json.loads(index.read_bytes())
            for name, answers in stored["answers"].items():
                kept.answers[name] = {key: str(value) for key, value in answers.items()}
            kept._index = {name: (digest, int(rows)) for name, (digest, rows) in stored["drafts"].items()}
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise InputError(f"{index} is damaged. Remove it, and its files are drafted anew.") from error
        for name, (digest, rows) in kept._index.items():
            if (path := root / FOLDER / f"{name}.toml").is_file():
                if _digest(content := path.read_bytes()) == digest:
                    kept.drafts[name] = Draft(content.decode(), rows)
                else:
                    kept.edited.append(path)
        return kept

    def path(self, name: str) -> Path:
        """Where the draft of this name is, or will be."""
        return (self.root or Path()) / FOLDER / f"{name}.toml"

    def is_free(self, name: str) -> bool:
        """Whether a new draft may have this name."""
        return name not in self.drafts and not (self.root and self.path(name).exists())

    def keep_draft(self, name: str, draft: Draft) -> None:
        """Keep a draft, in place of any of that name."""
        if self.drafts.get(name) != draft:
            self.drafts[name] = draft
            self.changes.append(name)

    def keep_answers(self, name: str, answers: dict[str, str]) -> None:
        """Keep these settings of a format."""
        if answers:
            self.answers[name] = self.answers.get(name, {}) | answers
            self.changes.append(name)

    def forget(self, name: str) -> dict[str, str]:
        """Drop a format's answers, so that they are asked for again. Returns them."""
        if name in self.answers:
            self.changes.append(name)
        return self.answers.pop(name, {})

    def save(self) -> None:
        """Write what has changed. A mapping file that is not as we last wrote it is left alone."""
        if not (self.root and self.changes):
            return
        for name in self.drafts.keys() & self.changes:
            path, draft = self.path(name), self.drafts[name]
            if not path.exists() or _digest(path.read_bytes()) == self._index.get(name, [""])[0]:
                with replacing(path) as new:
                    new.write_bytes(draft.text.encode())
                self._index[name] = _digest(draft.text.encode()), draft.rows
        with replacing(self.root / INDEX) as new:
            new.write_text(json.dumps({"answers": self.answers, "drafts": self._index}, indent=2))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
