"""The `ccstats calc` command group: the list of calculators."""

from ..lazy import lazy_app

app = lazy_app(
    "calc",
    "The models as calculators. Most can take their inputs from a --workspace.",
    str(__package__),
    {
        "kpis": ("single_queue:kpis", "What service will these agents give?"),
        "staff": ("single_queue:staff", "How many agents meet the targets?"),
        "fluid": ("fluid:fluid", "How do queue and redials move through a day?"),
        "shifts": ("shifts:shifts", "Which shifts cover a day best?"),
        "headcount": ("headcount:headcount", "How many agents for one shift, when demand is uncertain?"),
        "multiskill": ("multiskill:multiskill", "What service does each call type get from these pools?"),
        "skill-mix": ("skill_mix:skill_mix", "Which mix of skills is cheapest?"),
        "pooling": ("pooling:pooling", "Single pooling or chaining?"),
        "overflow": ("overflow:overflow", "What overflows from a pool, and how many agents does it need?"),
        "trunks": ("trunks:trunks", "How many agents and trunks behind a voice menu?"),
        "announce": ("announce:announce", "What wait should we announce?"),
        "reaction": ("announce:reaction", "What will announcing do?"),
        "blend": ("blend:blend", "How much e-mail can agents do between calls?"),
        "breaks": ("blend:breaks", "Can agents do outbound work in a call's breaks?"),
        "priority": ("priority:priority", "What does priority cost everyone else?"),
        "ratio": ("priority:ratio", "How do we hold two classes at an agreed abandonment ratio?"),
        "split": ("team_split:split", "What does splitting into teams cost?"),
        "queue-limit": ("queue_rules:queue_limit", "How long should the queue be allowed to get?"),
        "slow-agent": ("queue_rules:slow_agent", "When should the slower agent take a call?"),
        "first-in-line": ("queue_rules:first_in_line", "What if routing depends on the time waited?"),
        "callback": ("callback:callback", "What would offering a call-back do?"),
    },
)
