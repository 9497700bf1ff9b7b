"""What exports call things, as patterns that match from the start of a word."""

import re

from ...source.values import normalise

QUEUE = (
    r"queue|csq|skill|split|warteschlange|cola\b|wachtrij|file d",
    r"campaign|department|dept|hunt|group|team|service|line|lob\b",
)
AGENT = (
    r"agent|mitarbeiter|conseiller|answered by|handled by",
    r"operator|rep\b|representative|advis[eo]r|user|employee|staff|csr|member|assoc",
)
NOT_AGENT = r"group|team|time|count|skill"
CALLER = (
    r"ani\b|cli\b|clid|caller|calling|anrufer|appelant|from\b|src\b|a ?number|originat",
    r"(customer|cust|client) ?(phone|num|no\b|tel|endpoint)",
    r"phone|tel|msisdn|rufnummer|(customer|cust|client)\b",
)
NOT_CALLER = r"name|dnis|called|dial|system|agent|to\b|dest|type|daily|count\b"
CALL_ID = (
    r"(call|contact|interaction|conversation|session|unique|anruf) ?(id|ref|key|guid|uuid)|ucid|uuid",
    r"id$|ref|call (no|number)",
)

ENQUEUED = r"enqueue|queue|enter|entry|join"
STARTED = r"start|arriv|receiv|initiat|creat|offer|begin|debut|inicio|eingang|incoming|interval|period"
ANSWERED_AT = r"answer|connect|pick|accept|annahme|(talk|agent|service) (start|begin)"
ENDED = r"end|disconnect|hang|hung|finish|stop|complet|clos|terminat|releas|fin\b|clear|exit|left|abandon"
NOT_ARRIVAL = rf"{ANSWERED_AT}|{ENDED}|updat|modif|export|acw|wrap|dequeue"

WAIT = (
    r"wait|warte|attente|espera|wacht",
    r"(?<!post )queue|inqueue|delay|asa\b|speed|(to|before) answer|answer|tta\b",
)
TALK = (
    r"talk|gesprach|conversation|speak|billsec|spoke",
    r"agent (interaction|time)|in call|service|connected",
)
HANDLE = r"aht|handl|bearbeit"
HOLD = r"hold|held|halte"
WRAP = r"wrap|acw|after call|nachbearb|nacharb|work|clerical|post call"
MENU = r"ivr|vru|menu|pre ?queue"
TOTAL = r"duration|dauer|duree|duracion|length|call time|total"
NOT_DURATION = r"id\b|number|count|position|no\b|num\b|pct|rate|name|holds|code"

OUTCOME = r"outcome|status|result|dispo|ergebnis|etat|estado|state|reason|event|type"
_OUTCOMES = {
    "menu": r"ivr|menu|vru|(pre|before) ?queue",
    "diverted": r"voice ?mail|vm\b|mailbox|messagerie|buzon|overflow|time[d]? ?out|"
    r"call ?back|divert|redirect|flow ?out|interflow|dequeue|forward|deflect",
    "blocked": r"busy|block|reject|besetzt|congest|closed|after ?hours|out of hours|queue ?full",
    "abandoned": r"aban|abn|abd|aufgelegt|abgebrochen|verpasst|verloren|perd|gemist|"
    r"hang|hung|lost|miss|drop|cancel|(no|not|un) ?answer|unhandl|gave up|nicht",
    "answered": r"answ|ans\b|handl|connect|complet|served|resolved|success|angenommen|beantw|"
    r"repondu|traite|atendid|contestad|transfer|accept|picked|agent|talk|ok\b",
    "unknown": r"unknown|in ?progress|ongoing|void|fail|error|phantom",
}
_NEGATION = r"no|not|non|never|niet|nao|sin|sans|pas|ohne|without"
NOT_INBOUND = r"out(bound|going)?\b|internal|intern\b|ausgehend|sortant|saliente|manual|preview|dialer"
INBOUND = r"in(bound|coming)?\b|eingehend|entrant"
NOT_VOICE = r"chat|web ?chat|e ?mail|sms|messag|task|whatsapp|social|fax"
VOICE = r"voice\b|phone|call\b|tele|audio"
YES = ("1", "y", "yes", "true", "t", "x", "ja", "oui", "si")
NO = ("0", "n", "no", "false", "f", "nein", "non")


def has(word: str, pattern: str) -> bool:
    """Whether a word of the text starts as `pattern` does. Case and punctuation do not count."""
    spaced = re.sub(r"[\W_]+", " ", normalise(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", word)))
    return re.search(rf"\b({pattern})", spaced) is not None


def outcome_of(word: str) -> str | None:
    """The outcome that an export's word most likely means, or None if that is not clear."""
    reached = r"on hold|after (answer|connect|talk)"
    if has(word, rf"(agent|{reached}).* ?(hang|hung|drop)|(hang|hung|aban).* (by agent|{reached})"):
        return "answered"  # it had reached an agent
    outcome = next((outcome for outcome, pattern in _OUTCOMES.items() if has(word, pattern)), None)
    if outcome == "answered" and has(word, r"no agent|agents? (un|not )avail"):
        return "diverted"
    is_negated = has(word, f"({_NEGATION}) (been )?({_OUTCOMES['answered']})")
    if outcome == "answered" and is_negated and not has(word, "^(answ|handl)"):
        # "Not connected" was never answered, but "Not resolved" may have been.
        return None if has(word, "resolved|success|transfer|complet") else "abandoned"
    return outcome
