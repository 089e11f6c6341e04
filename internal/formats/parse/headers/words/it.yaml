# Italian
parts:
  test: 'caso di (test|prova)|test|caso'
  of: 'di|del|dello|dei'
  id: 'id|identificativo|codice|n|num|numero'
  need: 'requisit[oi]'
columns:
  ignore: ['(risultat[oi]|esito) (ottenut[oi]|effettiv[oi]|reale)', 'allegat[oi]']
  requirement-name: ['(nome|titolo) <of>? <need>']
  step-number: ['<id> <of>? (passo|passaggio)']
  test-id: ['<id> <of>? <test>']
  id: [identificativo, codice]
  title: [titolo, '(titolo|nome) <of>? <test>']
  test: ['cas[oi] di (test|prova)']
  summary: [riepilogo, sommario]
  description: ['descrizione (<of>? <test>)?']
  scenario: [scenario di test]
  objective: [obiettivo, scopo]
  precondition: ['.*(precondizion|prerequisit[oi]).*', condizioni iniziali]
  postcondition: [.*postcondizion.*]
  expected: ['.*(attes[oi]|previst[oi])', criteri di accettazione]
  result: ['risultat[oi]']
  test-data: ['dati di (test|input|prova|ingresso)']
  data: [dati]
  requirement-id: ['<id> <of>? <need>']
  requirements: ['<need> (associat[oi]|collegat[oi]|copert[oi])?']
  steps: ['.*(passi|passaggi|passaggio)', '(passi|passaggi) .+', 'azion[ei]', 'procedura (di test)?', fasi]
  duration: ['durata (stimata)?']
  priority: [priorità]
  labels: ['etichett[ae]']
  folder: [cartella]
  section: [funzionalità, sezione]
  status: [stato, esito]
  active: [attivo]
values:
  passed: [superato, passato]
  failed: [fallito, non superato]
  blocked: [bloccato]
  skipped: [saltato, 'non (eseguito|testato)']
  retired: [deprecato, archiviato, inattivo, disattivato, eliminato]
  uncovered: ['non copert[oa]', nessuno]
  'yes': [vero]
  requirements-sheet: [.*requisiti]
units:
  1: [secondo, secondi]
  60: [minuti]
  3600: [ora, ore]
