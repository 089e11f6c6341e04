# Portuguese
parts:
  test: 'caso de testes?|teste|caso|ct|tc'
  of: 'de|do|da|dos'
  id: 'id|identificador|código|n|no|num|número'
  need: 'requisitos?|histórias? de usuário'
columns:
  ignore: ['resultados? (obtidos?|atual|atuais|encontrados?)', 'anexos?']
  requirement-name: ['(nome|título) <of>? <need>']
  step-number: ['<id> <of>? passo', 'passo <id>']
  test-id: ['<id> <of>? <test>', '<test> <id>']
  title: ['(título|nome) <of>? <test>']
  name: [nome]
  test: ['casos? de testes?', teste]
  summary: [resumo, sumário]
  description: ['descrição (<of>? <test>)?']
  scenario: ['cenário (de testes?)?']
  objective: ['objetivo <of> <test>']
  precondition: ['.*(pré condiç|pré requisito).*', 'condiç(ão|ões) (iniciais|inicial)?']
  postcondition: [.*pós condiç.*]
  expected: ['critérios? de (aceitação|aceite)']
  test-data: ['(dados|massa) de (teste|entrada|dados)']
  data: [dados]
  requirement-id: ['<id> <of>? <need>']
  requirements: ['<need> (associados?|relacionados?)?']
  steps: ['.*passos?', passos .+, 'etapas?', 'aç(ão|ões)', 'procedimentos? (de teste)?']
  duration: [duração, tempo estimado]
  priority: [prioridade]
  folder: [pasta]
  section: [funcionalidade, seção]
  status: [situação]
  active: [ativo]
  date: [data]
values:
  passed: [aprovado, passou, sucesso]
  failed: [reprovado, falhou, falha]
  skipped: ['não (executado|testado)', pendente]
  retired: [descontinuado, depreciado, arquivado, inativo, desativado, excluído]
  uncovered: ['não cobert[oa]', sem cobertura, nenhum]
  'yes': [sim, verdadeiro]
  'no': [não]
  requirements-sheet: [.*histórias de usuário]
units:
  1: [segundos]
