"""Loads a file of no known format as a user's is: detected, drafted, tested and stored."""

from ccstats.ingest.mapping.layout import Layout
from ccstats.ingest.mapping.schema import built_in_mappings
from ccstats.ingest.parse.staging import Locale
from ccstats.ingest.proof.reader import Reader
from ccstats.ingest.source.export import open_exports
from ccstats.ingest.source.unpack import Scratch
from ccstats.ingest.store.callers import CallerPolicy
from ccstats.ingest.store.loader import Loader


def load_unaided(site, content, **answers):
    """Load a path, or what `site.write` takes. `answers` are the user's, to the draft's questions."""
    path = content if hasattr(content, "parent") else site.write(content)
    reader = Reader(
        site.connection,
        [Layout(mapping) for mapping in built_in_mappings()],
        Locale(site.zone, None),
        configure=lambda mapping: Layout(mapping, chosen=answers),
    )
    loader = Loader(reader, CallerPolicy(site.folder, None, None).remembered(site.connection))
    [export] = open_exports(path, Scratch(site.folder))
    return loader.load(export, may_draft=True)[0]
