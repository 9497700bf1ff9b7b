"""What exports call things, as patterns that match from the start of a word.

The languages are English, German, French, Spanish, Dutch, Italian, Portuguese, Swedish and Polish, in lower
case and without accents. A pattern that opens with \\w* also matches the end of a compound, such as
Anrufbeginn.
"""

import re

from ...source.values import normalise

# Who and where. Of a tuple, the earlier patterns are the surer.
QUEUE = (
    r"queue|csq|skill|split|warteschlange|warteschleife|wartefeld|cola\b|wachtrij|file d|file$|coda\b|fila\b|"
    r"ko$|konamn|kolejka",
    r"campa[ig]|campanh?a|kampagne|hotline|department|dept|abteilung|departamento|afdeling|reparto|hunt|"
    r"competence|\w*gr(ou|u|up|oe)p|team|equip|servic|servizio|line|ligne|linha|lijn|leitung|lob\b",
)
NOT_QUEUE = r"position|time|arn|level|count\b|wait|dur|sec|agent (team|group)"
AGENT = (
    r"agent|mitarbeiter|(sach)?bearbeiter|conseill|teleconseill|"
    r"medewerker|atendente|operat(eur|ore)|operador|"
    r"(answered|handled|taken|accepted|picked up) by|(angenommen|beantwortet) (von|durch)|"
    r"(atendid[ao]|traite|repondu|beantwoord|opgenomen|gestita) (por|par|door|da)\b|handlaggare|konsultant",
    r"operator|rep\b|representative|advis[eo]r|user|employee|staff|csr|member|assoc|berater|benutzer|asesor|"
    r"gestor|usuario|utilisateur|gebruiker|utente|consultant|technician|owner|assignee|resource",
    r"extension|ext\b|nebenstelle|poste\b|toestel|ramal|interno",
)
NOT_AGENT = r"group|team|time|count|skill|hung|hang|disconn|releas"
CALLER = (
    r"ani\b|cli\b|clid|caller|calling|anrufer|appelant|from\b|src\b|a ?number|originat|llamante|beller|"
    r"chiamante|chamador|origen\b|origem\b|uppringare|dzwoniac",
    r"(customer|cust|client) ?(phone|num|no\b|tel|endpoint)",
    r"phone|tel(?!econs)|msisdn|rufnummer|(customer|cust|client|cliente|kunde|klant)\b",
)
NOT_CALLER = r"name|dnis|called|dial|system|agent|to\b|dest|type|daily|count\b"
CALL = r"call|anruf|\w*gespra|appel|llamada|gesprek|oproep|chiamat|chamada|ligac|samtal|połacz"
CALL_ID = (
    rf"(call|contact|interaction|conversation|session|unique|linked|anruf|gespre?a?[ck]h?s?|oproep) ?"
    rf"(id|ref|key|guid|uuid|sid)|ucid|uuid|(id|identifiant) (de |d |da |della |de la |de l )?({CALL})|"
    r"samtals? ?id",
    r"id$|ref|call (no|number)|protocol",
)
NOT_CALL_ID = r"caller|customer|client|agent|user|queue|skill|team|campaign|leg\b|segment|previous|next"
LEG = (
    r"leg\b|legs\b|segment|seq|part\b|attempt|abschnitt|versuch|tramo|intento|tentativ|poging|etape|"
    r"del$|forsok|proba"
)

# Times.
ENQUEUED = (
    r"enqueue|queue|enter|entry|join|warteschlange|wartefeld|(en|de|la) (file|cola)|encolad|in coda|accodat|"
    r"(na|em) fila|wachtrij|kostart|do kolejki"
)
STARTED = (
    r"\w*start|originated|began|horodat|arriv|receiv|initiat|creat|"
    r"offer|\w*begin|debut|inicio|inizio|\w*eingang|incoming|interval|"
    r"period|ankunft|llegada|entrada|chegada|ingresso|binnenkomst|aankomst|ontvangen|aanvang|poczat|rozpocz"
)
ARRIVED = r"arriv|offer|ankunft|llegada|chegada|aankomst"
ANSWERED_AT = (
    r"answer|connect|pick|accept|\w*annahme|angenommen|beantw|verbunden|decroch|repon|prise|respuesta|"
    r"contest|atendi|atencion|opgenomen|aangenomen|antwoord|rispost|resposta|bridge|"
    r"(talk|agent|service|conversation) (start|begin)|agent assign|gesprae?chs ?(beginn|start)|"
    r"svarstidp|besvara|odebran"
)
ALERTED = r"ring|rang\b|alert|deliver|klingel|sonnerie|timbr|squill|toque|rinkel"
DEQUEUED = r"dequeue|abandon|queue (exit|end)|(left|exit\w*) queue"
TRANSFERRED = (
    r"transfer|xfer|trasfer|weiterge?leit|weiterverb|vermitt|doorver|doorgesch|overdracht|"
    r"koppla|przełacz"
)
HUNG_UP = (
    r"disconnect|hang|hung|releas|clear|aufgelegt|auflege|raccroch|colgad|cuelgue|opgehangen|riaggan|deslig"
)
ENDED = (
    rf"end(?!point|ereco)|\w+ende\b|callend|finish|stop|complet|clos|termin|fin\b|final|exit|left|abandon|"
    rf"beendet|eind|beeindigd|fine\b|fim\b|encerr|{HUNG_UP}|slut|avslut|koniec|zakoncz"
)
NOT_ARRIVAL = (
    rf"{ANSWERED_AT}|{ENDED}|{TRANSFERRED}|updat|modif|export|acw|wrap|dequeue|consult|hold|call ?back"
)
IDLE_TIMES = r"updat|modif|export|import|sync|consult|hold|conferenc|record|survey|schedul|interval|due\b"

# Durations.
WAIT = (
    r"\w*wait|warte(?!schl|feld)|attente|espera|wacht(?!rij)|attesa|kotid|vantetid|oczekiw",
    r"(?<!post )queue|inqueue|delay|asa\b|speed|(to|before) answer|answer|tta\b|tme\b|warteschl|wartefeld|"
    r"wachtrij|cola\b|coda\b|fila\b|file\b|delai|demora|reaktion|respuesta|risposta|resposta",
)
TALK = (
    r"\w*talk|gesprae?ch|conversa|speak|billsec|spoke|sprech|gespreks?(tijd|duur)|spreek|praat|"
    r"communication|comm$|comunicaci|habla|falad|parlat|samtalstid|taltid|rozmow",
    r"agent (interaction|time)|in call|service|connected|atencion|atendimento|verbind",
)
HANDLE = (
    r"aht|\w*handl(e|ing)|bearbeit|traitement|dmt\b|gestion|manejo|tmo\b|afhandel|behandel|tratamento|"
    r"hantering|obsług"
)
HOLD = (
    r"\w*hold|held|halte|gehalten|mise en (attente|garde)|garde|e[nm] espera|retenc|ret(en)?id|in de wacht|"
    r"in attesa|in pausa|parker|zawiesz|wstrzym"
)
WRAP = (
    r"\w*wrap|acw|after ?call|nachbearb|nacharb|"
    r"work(?! ?(group|flow|station|force|space|place)|er)|"
    r"clerical|post ?(call|appel|trait|llamada|chiamata)|"
    r"pos (atend|chamada)|nawerk|naverwerk|nabewerk|tipific|tabula|cloture|administrativ|afrond|"
    r"efterarbet|efterbehandl"
)
MENU = (
    r"ivr|vru|menu|(?<!over )flow (dur|time)|pre ?queue|svi\b|ura\b|sprachmenu|keuzemenu|ansage|risponditore"
)
RING = r"ring|alert|klingel|lautezeit|ruf(zeit|dauer)|sonnerie|timbr|squill|toque|rinkel|overga|dzwonieni"
TOTAL = (
    r"\w*duration|\w*dauer|duree|duracion|length|call time|total|\w*duur|durata|duracao|gesamt|"
    r"\w*langd|varaktighet|trwani"
)
LENGTH_OF_TIME = rf"\w*time|\w*zeit|temps|tiempo|\w*tijd|tempo|sec|sek|seg\b|ms\b|min\b|{TOTAL}|\w*tid\b|czas"
NOT_DURATION = (
    r"id\b|number|count|position|no\b|num\b|pct|rate|name|holds|code|anzahl|nombre|numero|aantal|nr\b|"
    r"cost|price|charge|amount|score|level|estimat|expected|threshold|target|attempts|calls|agents|"
    r"max|longest|ewt|nummer|numer\b|antal|liczba|kostnad|koszt|betyg|ocena"
)
NO_FIGURE = (
    rf"{NOT_DURATION}|kosten|preis|cout|prix|cust[eo]|prezzo|import[eo]|valor|betrag|bedrag|montant|rating|"
    r"csat|nps|mos\b|nota|note|priori|year|month|week|day|hour|zip|post ?code|account|order|ticket|dnis|ddi|"
    r"did\b|trunk|port\b|ext|phone|tel|\w*nummer|customer|client|kunde|klant|size|bytes|jitter|packet|value"
)
UNITS = {
    "milliseconds": r"ms\b|msec|mill?i",
    "minutes": r"mins?$|minut",
    "seconds": r"s$|secs?\b|sek\b|seg\b|second|sekund|segund",
}

# Outcomes.
OUTCOME = (
    r"outcome|\w*status|result|dispo|\w*ergebnis|etat|estado|state|reason|event|type|statut|issue$|esito|"
    r"stato|situac|uitkomst|afloop|\w*grund\b|motif|motivo|reden|cause|utfall|wynik"
)
VOICEMAIL = (
    r"voice ?mail|vm\b|mailbox|anrufbeantw|messagerie|repondeur|buzon|segreteria|(caixa|correio) |"
    r"rostbrev|poczta gł"
)
CALL_BACK = r"call ?back|rue?ckruf|rappel|rellamada|devolucion|terugbel|richiamat|retorno"
_OUTCOMES = {
    "menu": rf"{MENU}|before ?queue|self ?serv",
    "diverted": rf"{VOICEMAIL}|{CALL_BACK}|overflow|time[d]? ?out|divert|redirect|flow ?out|interflow|"
    r"dequeue|forward|deflect|ue?berlauf|umgeleitet|debord|dissua|desbord|desviad|overloop|trabocc|deviat|"
    r"transbord",
    "blocked": r"busy|block|reject|besetzt|congest|closed|after ?hours|out(side)? (of )?(\w+ )?hours|"
    r"queue ?full|abgewiesen|geschlossen|oc+upa?[edt]|ferme|fuera de|bezet|gesloten|fuori orario|fora d",
    "abandoned": r"ab+an|abn|abd|aufgelegt|aufleger|abgebrochen|"
    r"abbruch|verpasst|verloren|perd|gemist|hang|hung|lost|"
    r"miss|drop|cancel|(no|not|un) ?answer|"
    r"rona\b|unhandl|gave up|unbeantw|onbeantw|opgehangen|afge(broken|haakt)|verlaten|"
    r"manque|raccroch|colgad|pers[ao]\b|desist|(sans|sin|sem|senza|nessuna|geen|keine) (re|ri|ant)|"
    r"tappa[dt]|(ej|inget) svar|obesvara|porzuc|nieodebr|utracon",
    "answered": r"answ|ans\b|handl|connect|complet|served|resolved|success|angenommen|beantw|repondu|traite|"
    r"atendid|contestad|transfer|accept|picked|agent|talk|ok\b|"
    r"bearbeitet|verbunden|decroche|servi[et]?[ao]?\b|"
    r"abouti|respondid|opgenomen|aangenomen|afgehandeld|rispost|gestit|trasferit|doorverbonden|"
    r"besvara|odebran",
    "unknown": r"unknown|in ?progress|ongoing|void|fail|error|phantom",
}
_NEGATION = r"no|not|non|never|niet|nicht|nao|sin|sans|pas|ohne|without|ej|inte|nie"
# Words that orders, tickets and payments do not end in.
OUTCOME_OF_CALLS = (
    rf"ab+an|(no|not|un)? ?answer|hung|hang|missed|aufgelegt|aufleger|verpasst|beantw|repondu|decroche|"
    rf"raccroch|atendid|contestad|gemist|opgehangen|rispost|{VOICEMAIL}|besvara|odebran"
)

# Kinds of contact.
DIRECTION = (
    r"direction|\w*richtung|sens\b|sentido|direcc?ion|direcao|direzione|richting|initiation|in ?out\b|"
    r"\w*riktning|\w*retning|suunta|kierunek|smer\b|irany"
)
MEDIUM = r"channel|medi(a|um|o)\b|kanal|canal|kanaal|modalit"
KIND = r"\w*type?\b|tipo|\w*art\b|soort|kind|categor"
OUTBOUND = (
    r"out(bound|going|dial)|out$|ausgehend|abgehend|sortant|saliente|salida|uitgaand|uscita|uscente|saida|sainte|"
    r"efetuad|realizad|uit$|gehend|ativo$|manual|preview|predictive|diall?er|utgaende|wychodzac"
)
INTERNAL = r"intern(al|e|[ao])?\b|intercom"
NOT_INBOUND = rf"{OUTBOUND}|{INTERNAL}"
INBOUND = (
    r"in(bound|coming)|in$|eingehend|(an)?kommend|entrant|entrada|inkomend|binnenkomend|entrata|ingresso|"
    r"recebid|recibid|receptiv|acd\b|inkommande|przychodzac"
)
NOT_VOICE = (
    r"\w*chat|e ?mail|mail$|sms|messag(e|es|ing)\b|task|whats ?app|"
    r"social|fax|courriel|correo|facebook|twitter|czat|e ?post\b"
)
VOICE = (
    r"voice\b|phone|call\b|tele[fp]|audio|sprache|anruf|voix|appel|voz|llamada|spraak|voce|chiamata|chamada"
)
YES = (
    "1",
    "y",
    "yes",
    "true",
    "t",
    "x",
    "j",
    "o",
    "s",
    "ja",
    "oui",
    "si",
    "sí",
    "sì",
    "sim",
    "wahr",
    "vrai",
    "waar",
    "tak",
)
NO = (
    "0",
    "n",
    "no",
    "false",
    "f",
    "nein",
    "non",
    "nee",
    "não",
    "nao",
    "falsch",
    "faux",
    "falso",
    "onwaar",
    "nej",
    "nie",
)

# Other subjects.
AGENT_STATE = (
    r"avail|(not )?ready|idle|break|lunch|pause|away|aux|wrap|acw|after call|on (a )?call|on queue|offline|"
    r"log(ged)? ?(in|on|out|off)|meeting|training|bereit|verfugbar|nachbearb|a[nb]gemeldet|disponi|pausa|"
    r"descanso|beschikbaar|pauze|nawerk"
)
ABSENCE = r"absen|leave|holiday|vacation|sick|urlaub|krank|conge|maladie|verlof|ziek|ferie|vacacion"
SHIFT = r"shift|roster|rota\b|schedul|log ?(in|on)|schicht|dienst|turno|vacation|horaire|rooster|escala"
OTHER_SUBJECT = (
    r"invoice|rechnung|factur|fattur|fatura|amount|price|revenue|vat\b|tax|salary|order|quantity|qty|stock|"
    r"temp\b|temperat|humid|wind|rain|precip|pressure|url|http|bytes|user agent|page ?views|visit|clicks|"
    r"requests|cpu|kwh|steps|passengers"
)


def has(word: str, pattern: str) -> bool:
    """Whether a word of the text starts as `pattern` does. Case and punctuation do not count."""
    spaced = re.sub(r"[\W_]+", " ", normalise(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", word)))
    return re.search(rf"\b({pattern})", spaced.strip()) is not None


def outcome_of(word: str) -> str | None:
    """The outcome that an export's word most likely means, or None if that is not clear."""
    reached = r"on hold|after (answer|connect|talk)"
    if has(word, rf"(agent|{reached}).* ?(hang|hung|drop)|(hang|hung|aban).* (by agent|{reached})"):
        return "answered"  # it had reached an agent
    outcome = next((outcome for outcome, pattern in _OUTCOMES.items() if has(word, pattern)), None)
    if outcome == "answered" and has(word, r"no (available )?agent|agents? (un|not )avail"):
        return "diverted"
    is_negated = has(word, f"({_NEGATION}) (been )?({_OUTCOMES['answered']})")
    if outcome == "answered" and is_negated and not has(word, "^(answ|handl)"):
        # "Not connected" was never answered, but "Not resolved" may have been.
        return None if has(word, "resolved|success|transfer|complet") else "abandoned"
    return outcome
