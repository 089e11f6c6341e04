# German
parts:
  test: 'testfall|test|tf|prüffall|fall'
  id: 'id|nr|nummer|kennung'
  need: 'anforderung(en|s)?'
columns:
  ignore: ['.*(tatsächlich|ist ergebnis|ist zustand|ist verhalten).*', 'anhänge?']
  requirement-name: ['<need> (name|titel|bezeichnung)']
  step-number: ['(test)? schritt <id>']
  test-id: ['<test> <id>']
  id: [kennung]
  title: [titel, '<test> (titel|name|bezeichnung)']
  name: [bezeichnung]
  test: [testfall, testfälle, prüffall]
  summary: [zusammenfassung]
  number: [nummer, lfd nr]
  description: ['(<test>|kurz)? beschreibung']
  scenario: ['(test)? szenario']
  objective: ['(test)? (ziel|zweck)']
  precondition: ['.*(vorbedingung|voraussetzung).*', 'ausgangs(lage|zustand|situation)']
  postcondition: [.*nachbedingung.*]
  expected: [.*erwart.*, 'soll (ergebnis|zustand|verhalten|wert|resultat)?']
  result: [ergebnis, resultat]
  test-data: ['(test|eingabe) daten', 'eingaben?']
  requirement-id: ['<need> <id>']
  requirements: ['<need>', 'referenz(en)?']
  steps:
    - '(.*schritte? (beschreibung)?)|(test)? schritte .+'
    - '.*aktion(en)?'
    - '(test)? (ablauf|durchführung|vorgehen|vorgehensweise|anweisung(en)?)'
  seconds: [sekunden]
  duration: ['(geschätzte|test)? dauer (in)? (s|sek|sekunden|min|minuten|h|std|stunden)?', aufwand]
  priority: [priorität, prioritaet]
  labels: ['schlagw(orte|örter)', 'stichw(orte|örter)']
  folder: [ordner]
  section: [modul, bereich]
  suite: [komponente, kategorie]
  status: [testergebnis]
  state: [zustand]
  active: [aktiv]
  date: [datum]
  run: [testlauf]
  configuration: [konfiguration, plattform, '(test)? umgebung']
values:
  passed: [bestanden, erfolgreich]
  failed: [fehlgeschlagen, nicht bestanden]
  blocked: [blockiert]
  skipped: [übersprungen, 'nicht (getestet|ausgeführt)']
  retired: [veraltet, obsolet, archiviert, inaktiv, deaktiviert, gelöscht, entfallen]
  uncovered: ['nicht abgedeckt', 'kein test(fall)?', fehlt]
  'yes': [ja, wahr]
  'no': [nein, falsch]
  requirements-sheet: [.*anforderungen]
units:
  1: [sek, sekunden]
  60: [minuten]
  3600: [std, stunden]
