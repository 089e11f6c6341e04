# Spanish
parts:
  test: 'caso de pruebas?|prueba|caso|cp|tc'
  of: 'de|del|de la'
  id: 'id|identificador|código|n|no|nro|num|número'
  need: 'requisitos?|requerimientos?|historias? de usuario|hu'
columns:
  ignore: ['resultados? (obtenidos?|real|reales|actual)', 'evidencias?', 'adjuntos?']
  requirement-name: ['(nombre|título) <of>? <need>']
  step-number: ['<id> <of>? paso', 'paso <id>']
  test-id: ['<id> <of>? <test>', '<test> <id>']
  id: [identificador, código]
  title: [título, '(título|nombre) <of>? <test>']
  name: [nombre]
  test: ['casos? de pruebas?', prueba, caso]
  summary: [resumen]
  number: [nro, número]
  description: ['descripción (<of>? <test>)?']
  scenario: ['escenario (de pruebas?)?']
  objective: ['(objetivo|propósito) (<of> <test>)?']
  precondition:
    - '.*(precondici|prerrequisito|prerequisito).*'
    - '(condiciones|requisitos) (previ[ao]s|iniciales|de ejecución)'
  postcondition: ['.*post?condici.*']
  expected: ['.*esperad[oa].*', 'criterios? de aceptación']
  result: ['resultados?']
  test-data: ['datos de (prueba|entrada)', 'entradas?']
  data: [datos]
  requirement-id: ['<id> <of>? <need>', '<need> <id>']
  requirements: ['<need> (asociad[oa]s?|relacionad[oa]s?)?']
  steps: ['.*pasos?', pasos .+, 'acci(ón|ones)', 'procedimiento (de prueba)?']
  duration: [duración, tiempo estimado]
  priority: [prioridad]
  labels: ['etiquetas?']
  folder: [carpeta]
  section: [módulo, funcionalidad, sección]
  suite: [componente, categoría]
  status: ['(estado|estatus) (<of>? (ejecución|<test>))?']
  active: [activo]
  date: [fecha]
  configuration: [entorno, ambiente, navegador, plataforma]
values:
  passed: [aprobado, exitoso, pasó, superado]
  failed: [fallido, falló, fallado]
  blocked: [bloqueado]
  skipped: [omitido, 'no (ejecutado|probado)', pendiente]
  retired: ['obsolet[oa]', deprecado, archivado, inactivo, desactivado, eliminado, retirado]
  uncovered: ['no cubiert[oa]', sin cobertura, ninguno]
  'yes': [sí, verdadero]
  'no': [falso]
  requirements-sheet: ['.*(requisitos|requerimientos|historias de usuario)']
units:
  1: [seg, segundo, segundos]
  60: [minuto, minutos]
  3600: [hora, horas]
