"""One simulated call log, and the many ways in which telephone systems might export it.

The headers are invented, in the manner of real exports. They are not taken from the drafts' vocabulary, and
Finnish is not in it.
"""

import csv
import io
import random
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

OPENING = datetime(2026, 3, 16, 9)
AGENTS = ["Ann Lee", "Bo Marsh", "Cy Novak", "Di Okoro", "Ed Park"]

# For each role, the headers that it may have. In capitals, the values: a list of spellings to choose from.
ENGLISH = {
    "id": "Call ID|CallId|Interaction ID|session_id|Call Reference|UniqueID|Contact Number|sid",
    "start": "Start Time|Call Start|Timestamp|Date/Time|created_at|Call Date|Time of Call|Began|Originated",
    "queued": "Queued At|Enqueue Time|Queue Entry|entered_queue_at", "date": "Date|Call Date|Day",
    "clock": "Time|Start Time|Call Time",
    "answer": "Answer Time|answered_at|Connected At|Pickup Time|Agent Connect|Time Answered",
    "end": "End Time|ended_at|Disconnect Time|Hangup|Call End|Released|Finished",
    "transfer": "Transfer Time|transferred_at|Xfer At",
    "queue": "Queue|Queue Name|Skill|Hunt Group|Call Group|CSQ Name|Department|Ring Group|Workgroup",
    "agent": "Agent|Agent Name|Answered By|User|Operator|Advisor|agent_login|Handled By",
    "caller": "Caller|ANI|From|Caller Number|Calling Party|CLI|Customer Phone",
    "outcome": "Status|Outcome|Call Result|Disposition|Final State|Result",
    "wait": "Wait Time|Queue Time|Time in Queue|wait|Waiting Duration|"
    "Queue Delay|Time to Answer|QueueDuration",
    "talk": "Talk Time|Talk Duration|talk|Conversation Time|Talking|Connected Duration|TalkTime",
    "hold": "Hold Time|Hold Duration|On Hold|Time on Hold", "wrap": "Wrap Time|ACW|After Call Work|Wrap-up",
    "ring": "Ring Time|Ringing|Alert Duration", "menu": "IVR Time|Time in IVR|Menu Duration",
    "total": "Duration|Call Duration|Total Time|Call Length", "handle": "Handle Time|Handling Time",
    "direction": "Direction|Call Type|Call Direction|Type|Origin", "media": "Channel|Media Type|Contact Type",
    "is_out": "isOutbound|Outbound|is_outgoing", "is_lost": "Abandoned|Is Abandoned|Missed",
    "is_answered": "Answered|was_answered|Handled", "leg": "Leg|Segment|Sequence No",
    "other": "Cost|DNIS|Site|Recording|Survey Score|Topic",
    "ANSWERED": "Answered|Handled|Completed|CONNECTED",
    "LOST": "Abandoned|Missed|Caller hung up|ABANDON|Lost", "RANG": "No Answer|Not answered|RONA",
    "VOICEMAIL": "Voicemail|Sent to voicemail", "IN_OUT": "Inbound/Outbound|Incoming/Outgoing|in/out|I/O",
    "VOICE_CHAT": "Voice/Chat|phone/webchat|Call/Email", "YES_NO": "Y/N|true/false|1/0|Yes/No",
}  # fmt: skip
GERMAN = {
    "id": "Anruf-ID|Gesprächs-ID|Vorgangsnummer", "start": "Startzeit|Anrufbeginn|Zeitpunkt|Datum/Uhrzeit",
    "queued": "Eintritt Warteschlange", "date": "Datum", "clock": "Uhrzeit|Zeit",
    "answer": "Annahmezeitpunkt|Angenommen um|Gesprächsbeginn", "end": "Endzeit|Gesprächsende|Beendet um",
    "transfer": "Weitergeleitet um", "queue": "Warteschlange|Gruppe|Hotline|Wartefeld",
    "agent": "Agent|Mitarbeiter|Bearbeiter", "caller": "Anrufer|Rufnummer|A-Teilnehmer",
    "outcome": "Status|Ergebnis|Anrufstatus", "wait": "Wartezeit|Wartedauer|Zeit in Warteschlange",
    "talk": "Gesprächszeit|Gesprächsdauer|Sprechzeit", "hold": "Haltezeit|Haltedauer",
    "wrap": "Nachbearbeitungszeit|Nacharbeit", "ring": "Klingelzeit|Rufdauer", "menu": "IVR-Zeit|Ansagedauer",
    "total": "Gesamtdauer|Dauer|Anrufdauer", "handle": "Bearbeitungszeit", "direction": "Richtung|Anrufart",
    "media": "Kanal|Medium", "is_out": "Ausgehend", "is_lost": "Verloren|Aufgelegt",
    "is_answered": "Angenommen", "leg": "Abschnitt",
    "other": "Kosten|Zielrufnummer|Standort|Aufzeichnung|Bewertung|Thema",
    "ANSWERED": "Angenommen|Beantwortet|Erfolgreich", "LOST": "Aufgelegt|Verpasst|Abbruch",
    "RANG": "Nicht angenommen", "VOICEMAIL": "Mailbox|Anrufbeantworter",
    "IN_OUT": "eingehend/ausgehend|kommend/gehend", "VOICE_CHAT": "Telefon/Chat|Sprache/E-Mail",
    "YES_NO": "Ja/Nein|1/0",
}  # fmt: skip
FRENCH = {
    "id": "ID appel|Identifiant|Référence",
    "start": "Date de début|Début de l'appel|Date et heure|Horodatage", "queued": "Entrée en file",
    "date": "Date", "clock": "Heure", "answer": "Heure de décroché|Date de réponse",
    "end": "Date de fin|Heure de raccroché", "transfer": "Heure de transfert",
    "queue": "File d'attente|File|Groupe", "agent": "Agent|Conseiller|Téléconseiller",
    "caller": "Appelant|Numéro appelant", "outcome": "Statut|État|Résultat",
    "wait": "Temps d'attente|Durée d'attente|Attente",
    "talk": "Durée de conversation|Temps de communication|Durée de comm.",
    "hold": "Mise en attente|Durée de garde", "wrap": "Post-appel|Durée de post-traitement",
    "ring": "Durée de sonnerie", "menu": "Durée SVI", "total": "Durée totale|Durée",
    "handle": "Durée de traitement", "direction": "Sens|Type d'appel", "media": "Canal|Média",
    "is_out": "Sortant", "is_lost": "Abandonné|Perdu", "is_answered": "Décroché|Répondu", "leg": "Segment",
    "other": "Coût|Numéro appelé|Site|Enregistrement|Note|Sujet", "ANSWERED": "Répondu|Traité|Décroché",
    "LOST": "Abandonné|Perdu|Manqué", "RANG": "Non répondu", "VOICEMAIL": "Messagerie vocale|Répondeur",
    "IN_OUT": "Entrant/Sortant|E/S", "VOICE_CHAT": "Voix/Chat|Téléphone/Courriel", "YES_NO": "Oui/Non|O/N",
}  # fmt: skip
SPANISH = {
    "id": "ID de llamada|Identificador", "start": "Fecha de inicio|Fecha y hora|Inicio",
    "queued": "Entrada en cola", "date": "Fecha", "clock": "Hora",
    "answer": "Hora de respuesta|Fecha de atención", "end": "Fecha de fin|Hora de finalización",
    "transfer": "Hora de transferencia", "queue": "Cola|Campaña|Grupo", "agent": "Agente|Operador|Asesor",
    "caller": "Origen|Teléfono|Número llamante", "outcome": "Estado|Resultado",
    "wait": "Tiempo de espera|Tiempo en cola|Espera", "talk": "Tiempo de conversación|Tiempo hablado",
    "hold": "Tiempo de retención|Tiempo en hold", "wrap": "Tiempo administrativo|Tiempo post llamada",
    "ring": "Tiempo de timbrado", "menu": "Tiempo en IVR", "total": "Duración|Duración total",
    "handle": "Tiempo de gestión", "direction": "Dirección|Tipo de llamada|Sentido", "media": "Canal",
    "is_out": "Es saliente", "is_lost": "Abandonada", "is_answered": "Atendida|Contestada", "leg": "Tramo",
    "other": "Coste|Destino|Sede|Grabación|Valoración|Asunto", "ANSWERED": "Atendida|Contestada|Completada",
    "LOST": "Abandonada|Perdida", "RANG": "No contestada", "VOICEMAIL": "Buzón de voz",
    "IN_OUT": "Entrante/Saliente|Entrada/Salida", "VOICE_CHAT": "Voz/Chat|Teléfono/WhatsApp",
    "YES_NO": "Sí/No|S/N",
}  # fmt: skip
DUTCH = {
    "id": "Gesprek ID|Oproep-ID", "start": "Starttijd|Begintijd|Tijdstip", "queued": "In wachtrij om",
    "date": "Datum", "clock": "Tijd", "answer": "Opgenomen om|Beantwoord op", "end": "Eindtijd|Beëindigd om",
    "transfer": "Doorverbonden om", "queue": "Wachtrij|Belgroep|Afdeling", "agent": "Medewerker|Agent",
    "caller": "Beller|Telefoonnummer", "outcome": "Status|Resultaat", "wait": "Wachttijd|Tijd in wachtrij",
    "talk": "Gesprekstijd|Gespreksduur|Spreektijd", "hold": "Tijd in de wacht|Holdtijd",
    "wrap": "Nawerktijd|Afrondtijd", "ring": "Rinkeltijd|Beltijd", "menu": "Tijd in keuzemenu",
    "total": "Totale duur|Duur", "handle": "Afhandeltijd", "direction": "Richting|Soort", "media": "Kanaal",
    "is_out": "Uitgaand", "is_lost": "Gemist", "is_answered": "Beantwoord", "leg": "Poging",
    "other": "Kosten|Gekozen nummer|Vestiging|Opname|Cijfer|Onderwerp", "ANSWERED": "Beantwoord|Aangenomen",
    "LOST": "Opgehangen|Gemist|Afgehaakt", "RANG": "Niet beantwoord", "VOICEMAIL": "Voicemail",
    "IN_OUT": "Inkomend/Uitgaand|in/uit", "VOICE_CHAT": "Telefoon/Chat", "YES_NO": "Ja/Nee|J/N",
}  # fmt: skip
ITALIAN = {
    "id": "ID chiamata|Codice chiamata", "start": "Data e ora|Inizio chiamata|Data inizio",
    "queued": "Ingresso in coda", "date": "Data", "clock": "Ora", "answer": "Ora risposta",
    "end": "Fine chiamata|Ora fine", "transfer": "Ora trasferimento", "queue": "Coda|Servizio",
    "agent": "Operatore|Agente", "caller": "Chiamante|Numero chiamante", "outcome": "Esito|Stato",
    "wait": "Tempo di attesa|Attesa|Tempo in coda", "talk": "Tempo di conversazione|Conversazione",
    "hold": "Messa in attesa", "wrap": "Post chiamata|Tempo di wrap-up", "ring": "Tempo di squillo",
    "menu": "Tempo IVR", "total": "Durata|Durata totale", "handle": "Tempo di gestione",
    "direction": "Direzione|Tipo", "media": "Canale", "is_out": "In uscita", "is_lost": "Abbandonata",
    "is_answered": "Risposta", "leg": "Tentativo",
    "other": "Costo|Numero chiamato|Sede|Registrazione|Voto|Argomento",
    "ANSWERED": "Risposta|Servita|Gestita", "LOST": "Abbandonata|Persa", "RANG": "Non risposta",
    "VOICEMAIL": "Segreteria", "IN_OUT": "Entrante/Uscente|In entrata/In uscita", "VOICE_CHAT": "Voce/Chat",
    "YES_NO": "Sì/No",
}  # fmt: skip
PORTUGUESE = {
    "id": "ID da chamada|Protocolo", "start": "Data/Hora|Início|Data de início", "queued": "Entrada na fila",
    "date": "Data", "clock": "Hora", "answer": "Hora do atendimento|Atendida em",
    "end": "Fim|Hora de término", "transfer": "Transferida em", "queue": "Fila|Grupo",
    "agent": "Agente|Atendente|Operador", "caller": "Origem|Telefone", "outcome": "Status|Situação",
    "wait": "Tempo de espera|Tempo em fila", "talk": "Tempo de conversação|Tempo falado|Tempo de atendimento",
    "hold": "Tempo em espera|Tempo retido", "wrap": "Pós-atendimento|Tempo de tabulação",
    "ring": "Tempo de toque", "menu": "Tempo na URA", "total": "Duração|Duração total",
    "handle": "Tempo de tratamento", "direction": "Direção|Tipo", "media": "Canal", "is_out": "Saída",
    "is_lost": "Abandonada", "is_answered": "Atendida", "leg": "Tentativa",
    "other": "Custo|Destino|Unidade|Gravação|Nota|Assunto", "ANSWERED": "Atendida|Completada",
    "LOST": "Abandonada|Perdida", "RANG": "Não atendida", "VOICEMAIL": "Caixa postal",
    "IN_OUT": "Entrada/Saída|Receptivo/Ativo", "VOICE_CHAT": "Voz/Chat|Telefone/WhatsApp",
    "YES_NO": "Sim/Não|S/N",
}  # fmt: skip
SWEDISH = {
    "id": "Samtals-ID", "start": "Starttid", "queued": "Köstart", "date": "Datum", "clock": "Tid",
    "answer": "Svarstidpunkt", "end": "Sluttid", "transfer": "Kopplad", "queue": "Kö", "agent": "Agent",
    "caller": "Uppringare", "outcome": "Status", "wait": "Kötid", "talk": "Samtalstid",
    "hold": "Parkeringstid", "wrap": "Efterarbete", "ring": "Ringtid", "menu": "IVR-tid", "total": "Längd",
    "handle": "Hanteringstid", "direction": "Riktning", "media": "Kanal", "is_out": "Utgående",
    "is_lost": "Tappat", "is_answered": "Besvarat", "leg": "Del",
    "other": "Kostnad|Ringt nummer|Ort|Inspelning|Betyg|Ämne", "ANSWERED": "Besvarat", "LOST": "Tappat",
    "RANG": "Ej svar", "VOICEMAIL": "Röstbrevlåda", "IN_OUT": "Inkommande/Utgående",
    "VOICE_CHAT": "Telefon/Chatt", "YES_NO": "Ja/Nej",
}  # fmt: skip
POLISH = {
    "id": "ID połączenia", "start": "Początek", "queued": "Wejście do kolejki", "date": "Data",
    "clock": "Godzina", "answer": "Odebrano", "end": "Koniec", "transfer": "Przełączono", "queue": "Kolejka",
    "agent": "Agent", "caller": "Dzwoniący", "outcome": "Status", "wait": "Czas oczekiwania",
    "talk": "Czas rozmowy", "hold": "Czas zawieszenia", "wrap": "Czas wrap-up", "ring": "Czas dzwonienia",
    "menu": "Czas IVR", "total": "Czas trwania", "handle": "Czas obsługi", "direction": "Kierunek",
    "media": "Kanał", "is_out": "Wychodzące", "is_lost": "Porzucone", "is_answered": "Odebrane",
    "leg": "Próba", "other": "Koszt|Numer docelowy|Oddział|Nagranie|Ocena|Temat", "ANSWERED": "Odebrane",
    "LOST": "Porzucone", "RANG": "Nieodebrane", "VOICEMAIL": "Poczta głosowa",
    "IN_OUT": "Przychodzące/Wychodzące", "VOICE_CHAT": "Telefon/Czat", "YES_NO": "Tak/Nie",
}  # fmt: skip
FINNISH = {
    "id": "Puhelun tunnus", "start": "Alkuaika", "queued": "Jonoon", "date": "Päivä", "clock": "Kello",
    "answer": "Vastattu klo", "end": "Loppuaika", "transfer": "Siirretty", "queue": "Jono",
    "agent": "Asiakaspalvelija", "caller": "Soittaja", "outcome": "Tila", "wait": "Jonotusaika",
    "talk": "Puheaika", "hold": "Pitoaika", "wrap": "Jälkikirjaus", "ring": "Hälytysaika",
    "menu": "Valikkoaika", "total": "Kesto", "handle": "Käsittelyaika", "direction": "Suunta",
    "media": "Kanava", "is_out": "Lähtevä", "is_lost": "Luopunut", "is_answered": "Vastattu", "leg": "Yritys",
    "other": "Hinta|Kohdenumero|Paikka|Tallenne|Arvosana|Aihe", "ANSWERED": "Vastattu", "LOST": "Luopunut",
    "RANG": "Ei vastausta", "VOICEMAIL": "Vastaaja", "IN_OUT": "Saapuva/Lähtevä",
    "VOICE_CHAT": "Puhelu/Chat", "YES_NO": "Kyllä/Ei",
}  # fmt: skip
LANGUAGES = [
    *[ENGLISH] * 20, *[GERMAN, FRENCH, SPANISH, DUTCH, ITALIAN, PORTUGUESE] * 5, SWEDISH, POLISH, FINNISH,
]  # fmt: skip
DATE_STYLES = [
    ("%Y-%m-%d", "%H:%M:%S"), ("%d/%m/%Y", "%H:%M:%S"), ("%d.%m.%Y", "%H:%M:%S"), ("%m/%d/%Y", "%I:%M:%S %p"),
    ("%d-%b-%Y", "%H:%M:%S"), "iso", "epoch",
]  # fmt: skip


@dataclass(frozen=True)
class Call:
    """A row of the log. `queued` and the durations are seconds; the wait includes the ringing."""

    number: int
    queue: str
    queued: int
    outcome: str
    menu: int = 0
    wait: int = 0
    ring: int = 0
    talk: int = 0
    hold: int = 0
    wrap: int = 0
    agent: str = ""
    after_transfer: int = 0
    kind: str = "call"
    leg: int = 1


def simulate(seed, size=260):
    """Calls served first come, first served, by agents who take one at a time."""
    rng, free, now, calls = random.Random(seed), dict.fromkeys(AGENTS, 0), 0, []
    for number in range(size):
        now += 1 + round(rng.expovariate(1 / 52))
        agent, ring = min(free, key=free.get), rng.randint(2, 9)
        delay, patience = max(0, free[agent] - now), 3 + round(rng.expovariate(1 / 200))
        call = Call(number, rng.choice(["Sales", "Support"]), now, "LOST", rng.randint(5, 40), patience)
        if delay <= patience:
            talk, wrap = 10 + round(rng.lognormvariate(4.9, 0.7)), rng.randint(5, 45)
            hold = 5 + round(rng.expovariate(1 / 50)) if rng.random() < 0.25 else 0
            onward = rng.randint(60, 500) if rng.random() < 0.2 else 0
            call = replace(call, outcome="ANSWERED", wait=delay + ring, ring=ring, talk=talk, hold=hold)
            call = replace(call, wrap=wrap, agent=agent, after_transfer=onward)
            free[agent] = now + call.wait + talk + hold + wrap
        calls.append(call)
    return calls


class Export:
    """One layout, drawn at random. `text` is the file, and `truth` what a right reading of it gives."""

    def __init__(self, log, seed):
        self.rng = rng = random.Random(seed)
        language = rng.choice(LANGUAGES)
        self.word = {role: rng.choice(names.split("|")) for role, names in language.items()}
        self.other = dict(enumerate(language["other"].split("|")))
        self.date_style = rng.choice(DATE_STYLES)
        self.unit = rng.choice(
            ["s", "s", "s", "named s", "clock", "clock", "ms", "named ms", "min", "named min"]
        )
        self.delimiter = rng.choice(",,;\t")
        self.nothing = rng.choice(["", "", "0", "NULL"])
        self.roles = self._choose_roles()
        self.wait_has_ring = rng.random() < 0.5 or not self._has("ring")
        self.talk_has_hold = rng.random() < 0.2 or not self._has("hold")
        self.has_voicemail = self._has("outcome") and rng.random() < 0.3
        calls = [self._as_logged(call) for call in log]
        self.truth = self._truth(calls)
        self.text = self._write(sorted(self._rows(calls), key=lambda call: call.queued))

    def _has(self, *roles):
        return any(role in self.roles for role in roles)

    def _choose_roles(self):
        rng = self.rng

        def maybe(**chances):
            return [role for role, chance in chances.items() if rng.random() < chance]

        timing = rng.choice([
            ["answer", "end"], ["answer", "end"], ["wait", "talk"], ["wait", "talk"], ["wait", "talk"],
            ["wait", "talk", "total"], ["wait", "talk", "end"], ["wait", "talk", "answer", "end"],
            ["wait", "total"], ["wait", "handle"], ["wait", "talk", "handle"], ["wait", "end"],
        ])  # fmt: skip
        roles = maybe(id=0.8) + (
            ["date", "clock"] if rng.random() < 0.25 and self.date_style != "epoch" else ["start"]
        )
        roles += maybe(queue=0.9, agent=0.85, caller=0.7) + timing + maybe(hold=0.4, wrap=0.5)
        roles += rng.choice([[], [], [], [], ["menu"], ["queued"]])
        roles += maybe(ring=0.2) if "wait" in timing else maybe(transfer=0.5)
        shows_answer = {"answer", "talk", "agent", "handle"} & set(roles)
        roles += rng.choice([["outcome"]] * 5 + [["is_lost"], ["is_answered"]] + [[]] * bool(shows_answer))
        roles += rng.choice([[], [], ["direction"], ["direction"], ["is_out"]]) + maybe(media=0.25)
        roles += maybe(leg=0.25) if {"id", "outcome", "wait"} <= set(roles) else []
        return roles + rng.sample(sorted(self.other), rng.randint(0, 3))

    def _as_logged(self, call):
        """The call without what the layout has no trace of."""
        if self.has_voicemail and call.outcome == "LOST" and call.number % 3 == 0:
            call = replace(call, outcome="VOICEMAIL")
        return replace(
            call,
            menu=call.menu * self._has("menu", "queued"),
            wrap=call.wrap * self._has("wrap", "handle"),
            after_transfer=call.after_transfer * self._has("transfer"),
        )

    @staticmethod
    def _truth(calls):
        answered = [call for call in calls if call.outcome == "ANSWERED"]
        abandoned = [call for call in calls if call.outcome == "LOST"]
        return {
            "offered": len(calls),
            "answered": len(answered),
            "abandoned": len(abandoned),
            "wait_s": sum(call.wait for call in answered + abandoned) / len(answered + abandoned),
            "handle_s": sum(call.talk + call.hold + call.wrap for call in answered) / len(answered),
        }

    def _rows(self, calls):
        rng, has_legs = self.rng, self._has("leg")
        for call in calls:
            if has_legs and call.agent and call.wait > call.ring + 15 and rng.random() < 0.5:
                first = call.wait - call.ring - 3  # it rang an agent who did not pick up
                yield Call(call.number, call.queue, call.queued, "RANG", call.menu, first)
                call = replace(call, queued=call.queued + first, wait=call.wait - first, menu=0, leg=2)
            yield call
        for kind, roles in (("out", ("direction", "is_out")), ("chat", ("media",))):
            for number in range(40 * self._has(*roles)):
                like = rng.choice([call for call in calls if call.agent])
                number += 1000 * len(kind)
                yield replace(
                    like,
                    number=number,
                    queued=like.queued + 7,
                    talk=like.talk * 2,
                    kind=kind,
                    agent="Flo Quinn",
                )

    def _time(self, seconds, part=None):
        moment, style = OPENING + timedelta(seconds=seconds), self.date_style
        if style == "epoch":
            return int((moment - datetime(1970, 1, 1)).total_seconds())
        if style == "iso":
            return moment.strftime("%Y-%m-%dT%H:%M:%SZ" if part is None else DATE_STYLES[0][part])
        return moment.strftime(" ".join(style) if part is None else style[part])

    def _length(self, seconds):
        if self.unit == "clock":
            return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        if self.unit.endswith("min"):
            return f"{seconds / 60:.2f}".replace(".", "," if self.delimiter == ";" else ".")
        return seconds * 1000 if self.unit.endswith("ms") else seconds

    def _cells(self, call):
        word, rng = self.word, self.rng
        start, answer = call.queued - call.menu, call.queued + call.wait
        free = answer + call.talk + call.hold
        end = free + call.after_transfer
        yes, no = word["YES_NO"].split("/")
        lengths = {
            "wait": call.wait - call.ring * (not self.wait_has_ring), "menu": call.menu, "total": end - start,
        }  # fmt: skip
        of_agent = {
            "talk": call.talk + call.hold * self.talk_has_hold, "hold": call.hold, "wrap": call.wrap,
            "ring": call.ring, "handle": call.talk + call.hold + call.wrap,
        }  # fmt: skip
        never = "" if self.nothing == "0" else self.nothing
        unset = self._length(0) if self.nothing == "0" else self.nothing
        return {
            **{role: self._length(seconds) for role, seconds in lengths.items()},
            **{role: self._length(seconds) if call.agent else unset for role, seconds in of_agent.items()},
            "id": f"c{call.number * 7919 + 104729:x}",
            "start": self._time(start),
            "queued": self._time(call.queued),
            "date": self._time(start, 0),
            "clock": self._time(start, 1),
            "end": self._time(end),
            "answer": self._time(answer) if call.agent else never,
            "transfer": self._time(free) if call.after_transfer else never,
            "queue": call.queue,
            "agent": call.agent or never,
            "caller": f"+4477009{call.number * 37 % 99991:05}",
            "outcome": word[call.outcome],
            "leg": call.leg,
            "is_lost": no if call.agent else yes,
            "is_answered": yes if call.agent else no,
            "direction": word["IN_OUT"].split("/")[call.kind == "out"],
            "is_out": yes if call.kind == "out" else no,
            "media": word["VOICE_CHAT"].split("/")[call.kind == "chat"],
            0: f"{(end - start) * 0.0004:.2f}",
            1: rng.choice(["08001570001", "08001570002"]),
            2: rng.choice(["Leeds", "Porto"]),
            3: f"rec/{call.number}.wav" if call.agent else "",
            4: rng.choice(["", "", 1, 3, 4, 5]) if call.agent else "",
            5: rng.choice(["Billing", "Delivery", "Returns"]) if call.agent else "",
        }

    def _header(self, role):
        is_length = role in ("wait", "talk", "hold", "wrap", "ring", "menu", "total", "handle")
        suffix = f" ({self.unit.split()[1]})" if is_length and self.unit.startswith("named") else ""
        return self.other[role] if role in self.other else self.word[role] + suffix

    def _write(self, calls):
        text = io.StringIO()
        writer = csv.writer(text, delimiter=self.delimiter, lineterminator="\n")
        writer.writerow(map(self._header, self.roles))
        writer.writerows([cells[role] for role in self.roles] for cells in map(self._cells, calls))
        return text.getvalue()
