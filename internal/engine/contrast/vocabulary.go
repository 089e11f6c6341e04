package contrast

import (
	"strconv"
	"strings"
)

// meaning is what a word says of an outcome or a number. Most say nothing.
type meaning struct {
	// cue is set for a word of refusal or of bad input.
	cue  cues
	role role
	// unit is the name that a unit shares with its multiples, and factor its size among them.
	unit   string
	factor float64
}

type role uint8

const (
	negates role = iota + 1
	// accepts is of a word that, negated, tells of a refusal.
	accepts
	// namesCode comes before a status code, and namesExit before the word for one where any but 0 is a failure.
	namesCode
	namesExit
	// counts comes before a number that is only a label.
	counts
	// helps is of a word that comes and goes with a negation, or with the next word.
	helps
)

// Each line of these lists is one cue: words that mean the same, in English and some other languages.
var (
	refusals = []string{
		"reject rejects rejected rejection abgelehnt abgewiesen zurückgewiesen rejeté rejetée " +
			"rechazado rechazada rechaza rejeitado rifiutato отклонен отклонён отклонена",
		"refuse refuses refused refusal decline declines declined verweigert refusé refusée recusado отказ отказано",
		"deny denies denied forbidden unauthorized unauthorised prohibited disallowed verboten interdit denegado prohibido negado запрещен запрещено",
		"fail fails failed failure unsuccessful fehlgeschlagen scheitert échoue échec falla fallo falha",
		"error errors fehler fehlermeldung erreur erro errore ошибка ошибку ошибки ошибкой",
		"exception raises raised throws thrown ausnahme исключение",
		"cannot can't unable impossible нельзя невозможно",
		"blocked prevented prevents aborted aborts gesperrt blockiert bloqué bloqueado",
		"nrc nack nak",
	}
	badInputs = []string{
		"invalid illegal malformed corrupt corrupted unsupported ungültig ungültige ungültigen ungültigem ungültiger " +
			"invalide inválido inválida некорректный недопустимый",
		"wrong incorrect bad falsch falsche falschen falschem falscher falsches mauvais incorrecto incorrecta errado неверный неверным",
		"expired revoked abgelaufen expiré caducado",
		"nonexistent unknown unbekannt inconnu",
		"insufficient exceeds exceeding exceeded",
		"negative",
	}
)

var roles = map[role]string{
	negates: "no not never without doesn't don't isn't aren't won't shouldn't wasn't didn't mustn't " +
		"kein keine keinen nicht ohne pas sans aucun aucune sin sem não не без нет",
	accepts: "able allow allowed allows accept accepted accepts permit permitted possible granted authorized authorised succeed succeeds successful valid " +
		"akzeptiert erlaubt möglich accepté autorisé permitido aceptado",
	namesCode: "status code codes statuscode response responds returns returned http rc exitcode статус код",
	helps:     "a an do does can is are will should must with",
	namesExit: "exit return",
	counts:    "test case step example scenario row no part variant version line user",
}

// reasons start the phrases that follow HTTP's status codes, in lower case.
var reasons = strings.Fields("ok created accepted no moved found see not bad unauthorized payment forbidden method conflict gone " +
	"precondition payload unsupported unprocessable locked too internal service gateway")

// units has the multiples of each, with their sizes.
var units = map[string]string{
	"time": "ms=0.001 millisecond=0.001 milliseconds=0.001 s=1 sec=1 second=1 seconds=1 min=60 minute=60 minutes=60 " +
		"h=3600 hour=3600 hours=3600 day=86400 days=86400 week=604800 weeks=604800",
	"size":       "byte=1 bytes=1 kb=1e3 kib=1024 mb=1e6 mib=1048576 gb=1e9 gib=1073741824",
	"voltage":    "mv=0.001 v=1 volt=1 volts=1 kv=1000",
	"current":    "ma=0.001 ampere=1 amps=1",
	"length":     "mm=0.001 cm=0.01 m=1 km=1000",
	"mass":       "mg=0.001 g=1 gram=1 grams=1 kg=1000",
	"frequency":  "hz=1 khz=1e3 mhz=1e6 rpm=0.0167",
	"pressure":   "mbar=0.001 bar=1 kpa=0.01 psi=0.069",
	"share":      "%=1 percent=1",
	"heat":       "°c=1 °f=1 degrees=1",
	"money":      "eur=1 euro=1 euros=1 usd=1 dollars=1 gbp=1 chf=1",
	"characters": "character=1 characters=1 chars=1 digits=1 zeichen=1",
	"times":      "times=1 attempts=1 retries=1 cycles=1 items=1",
	"speed":      "mph=1.609 kph=1 kmh=1 knots=1.852",
	"power":      "w=1 kw=1000",
	"years":      "year=1 years=1",
}

var vocabulary = func() map[string]meaning {
	all := map[string]meaning{}
	set := func(words string, change func(*meaning)) {
		for w := range strings.FieldsSeq(words) {
			m := all[w]
			change(&m)
			all[w] = m
		}
	}
	for i, words := range refusals {
		set(words, func(m *meaning) { m.cue = firstRefusal << i })
	}
	for i, words := range badInputs {
		set(words, func(m *meaning) { m.cue = firstBadInput << i })
	}
	for _, r := range []role{helps, counts, namesExit, namesCode, accepts, negates} {
		set(roles[r], func(m *meaning) { m.role = r })
	}
	for unit, multiples := range units {
		for multiple := range strings.FieldsSeq(multiples) {
			w, size, _ := strings.Cut(multiple, "=")
			factor, _ := strconv.ParseFloat(size, 64) // they are written above
			set(w, func(m *meaning) {
				m.unit = unit
				m.factor = factor
			})
		}
	}
	return all
}()
