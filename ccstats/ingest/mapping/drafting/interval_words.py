"""What interval reports call their columns, in English and eight other European languages."""

OFFERED = (
    r"offer|presented|received|angebot|nco\b|vol\b|volume|presente|recus?\b|offert|ofrecid|recibid|oferecid|recebid|"
    r"ricevut|aangeboden|ontvangen|anrufvolumen|anrufaufkommen|arrivals|erbjud|oferowan",
    r"incoming|inbound|eingehend|eingegangen|entrant|entrad|inkomend|binnenkomend|queued|entered|"
    r"inkommande|przychodzac",
    r"calls\b|call count|contacts|interactions|anrufe\b|appels|llamadas|chiamate|chamadas|ligacoes|oproepen|"
    r"gesprekken|samtal\b|połaczen",
    r"count\b|anzahl|aantal|t$|total$",
)
ANSWERED = (
    r"answer|angenommen|beantw|repondu|decroch|atendid|contestad|rispost|ans\b|"
    r"acd ?calls(?! (offer|present|receiv|aban))|besvara|odebran",
    r"handled|nch\b|bearbeitet|traites|gestit|afgehandeld|taken|served|connected",
)
ABANDONED = (
    r"aban|abban|abn|abd|ab\b|aufgelegt|aufleger|abgebrochen|abbruch|abbrecher|opgehangen|afgebroken|verlaten"
    r"|tappa|porzuc",
    r"lost|missed|verloren|verpasst|perdu|perdid|perse|gemist|dropped|missade|utracon",
)
UNANSWERED = r"unanswer|unbeantw|onbeantw|(not|no|non|nao|nicht|niet) |obesvara|nieodebr"
ANY_ABANDONED = "|".join(ABANDONED)
ANY_ANSWERED = "|".join(ANSWERED)
SHORT = r"short|kurz|court|cort[ao]|brev|kort"

# Columns that are not about the calls that came in and were measured.
OUTBOUND = r"out(bound|going)?\b|ausgehend|sortant|salient|uscita|uitgaand|saida|dial|utgaende|wychodzac"
OTHER = (
    rf"{OUTBOUND}|forecast|fcst|predict|prognos|previs|prevu|target|goal|ziel|objecti|objetiv|plan(ned)?\b|"
    r"req(uired|uirement)?\b|needed|budget|sched|max|minimum|^min |longest|peak|"
    r"prev(ious)?\b|last (year|week)|"
    r"variance|chat|e ?mails?\b|sms|call ?back|transfer|internal|unique|repeat|voice ?mail|overflow|ivr|id\b|"
    r"interflow|requeue|redirect|[ymwq]td\b|to date|running total|[lp]y\b"
)
SHARE = (
    r"pct|percent|perc\b|rate\b|ratio|prozent|\w*quote\b|taux|tasa|taxa|tasso|porcent|pourcent|"
    r"procent|andel|wskaznik"
)
MEAN = (
    r"avg|ave\b|average|mean|durchschn|mittl|ø|moy|medi[oa]|promedio|gem\b|gemiddeld|per call|"
    r"aht|asa\b|att\b|awt|speed|cct|tm[oaec]\b|dm[tac]\b|medel|snitt|genomsnitt|sredni"
)
SUM = r"tot\b|total|totaal|sum\b|summe|gesamt|cumul|łaczn|suma"
TIME = (
    r"time|\w*zeit|\w*dauer|temps|duree|delai|tiempo|tempo|durata|dura[ct]|\w*tijd|\w*duur|delay|wait|"
    r"\w*tid\b|czas"
)

SERVICE_LEVEL = (
    r"sla?(\b|\d|call)|svl|svc le?v|serv\w* ?(level|lvl|niveau|grad)|grade of service|gos\b|tsf\b|ns\b|qs\b|"
    r"(niveau|nivel|livello|qualite) d[ei] serv|acceptable|(^|answered |calls |pct )in time|"
    r"within (target|threshold|goal)|serviceniva|poziom obsług"
)
WITHIN = r"within|in\b|under|less|innerhalb|binnen|moins|menos|antes|entro|ate\b|en\b"
LATE = (
    r"after|over\b|above|beyond|more|outside|out of|missed|breach|nach\b|uber|apres|plus|despues|mas\b|oltre"
)
NEGATED = r"not\b|non\b|nicht|niet|exceed|fail|late\b|au(ss|ß)erhalb|hors|fuera|fuori|fora\b|buiten"
THRESHOLD = r"threshold|schwelle|seuil|umbral|soglia|drempel"

HANDLE = (
    r"aht|handl|cct|\w*bearbeitung|traitement|dmt\b|tm[oa]\b|gestion|operacion|manejo|atendimento|\w*handel|"
    r"\w*hantering|czas obsług"
)
TALK = (
    r"talk|att\b|acd time|\w*gesprach|conversa|communication|dmc\b|tmc\b|hablado|\w*spreks?(tijd|duur)|"
    r"\w*samtalstid|rozmow"
)
CALL_LENGTH = r"call (duration|length)|duration|duracion|duree|durata"
HOLD = r"hold|held|\w*halte|mise en (garde|attente)|garde|retencion"
WRAP = (
    r"wrap|acw|after call|\w*nachbearb|\w*nacharb|work time|post (call|appel|llamada|chiamata)|"
    r"nawerk|clerical|\w*efterarbet"
)
WAIT = (
    r"asa\b|speed|(to|before) (call )?answer|ans(wer)? (time|delay)|(avg|average) answer$|"
    r"reponse|respuesta|risposta|annahmezeit",
    r"\w*wait|awt|\w*warte|attente|espera|attesa|\w*wacht|queue time|time in queue|delay|tme\b|dma\b|"
    r"\w*(vante|ko|svars)tid|oczekiw",
)
STAFFED = r"staff|log(ged)? ?(in|on)|sign(ed)? ?(in|on)|agent (hours|minutes)|anmelde|logue|conexion|ingelogd"
AGENTS = (
    r"(staffed|logged|on duty).*agent|agent.*(staffed|logged|on duty)|pos staff",
    r"agent(s|en|es|i)\b|agent count|staff|fte|headcount|mitarbeiter|conseillers|effectif|operator[ise]|"
    r"medewerkers|atendentes",
)
PART_OF_STAFF = (
    r"avail|idle|ready|busy|talk|aux|break|pause|wrap|acw|absent|sick|per\b|calls per|occup|"
    r"assigned|member|configured|licen[cs]"
)

ANY_VALUE = r"^(y|n|value|values|actuals?)$"
COUNTS_ARE = "counts_are"
"""The setting of a report whose headers are not understood."""

QUEUE = r"coda|fila\b|file$"
YEAR = r"^(year|yr|jahr|annee|an|ano|anno|jaar)$"
MONTH = r"^(month|mon|monat|mois|mes|mese|maand)( name| no| number)?$"
DAY = r"^(day|tag|jour|dia|giorno|dag|date|datum|fecha|data)( of month| no| number)?$"
HOUR = r"hour$|hour (of|start|begin|end)|stunde|hr$|heure$|hora$|ora$|uur$|timme$|godzina$"
MINUTE = r"^(minute|min|minuto|minuut)$"
END = r"end(e|ed|ing|time)?\b|\w+ende\b|fin\b|fine\b|fim\b|eind|bis$|to$|until"
TIME_OF_DAY = (
    rf"{HOUR}|interval|period|^time$|start ?time|time of day|slot|uhrzeit|^zeit$|tranche|franja|^tijd$"
)
CALENDAR = rf"{TIME_OF_DAY}|day|week|month|year|date|\w*tag\b|woche|jour|semaine|dia\b|semana|giorno|\w*dag\b"
