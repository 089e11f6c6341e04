package headers

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestEachLanguageNamesTheUsualColumns(t *testing.T) {
	fields := strings.Fields("id title description precondition step-number steps expected ignore requirements priority")
	for language, row := range map[string]string{
		"German":      "Testfall-Nr.|Titel|Beschreibung|Voraussetzungen|Schritt Nr|Testschritte|Soll-Ergebnis|Ist-Ergebnis|Anforderungs-ID|Prioritaet",
		"French":      "N° du test|Intitulé|Description du test|Pré-requis|N° d'étape|Etapes|Résultat attendu|Résultat obtenu|Exigence|Priorité",
		"Spanish":     "ID del caso|Nombre del caso de prueba|Descripcion|Condiciones previas|Nº paso|Pasos a seguir|Resultado esperado|Resultado obtenido|Requerimiento|Prioridad", //nolint:misspell // Spanish, with no accent
		"Portuguese":  "ID do Teste|Título|Descrição|Pré-condições|Nº do passo|Passo a passo|Resultado Esperado|Resultado Obtido|Requisito|Prioridade",
		"Italian":     "ID caso di test|Titolo|Descrizione|Precondizioni|N. passo|Passaggi|Risultato atteso|Risultato ottenuto|Requisiti|Priorità",
		"Russian":     "№ тест-кейса|Название|Описание|Предусловия|№ шага|Шаги воспроизведения|Ожидаемый результат|Фактический результат|Требование|Приоритет",
		"simplified":  "用例编号|用例标题(必填)|用例描述|前置条件|步骤编号|测试步骤|预期结果|实际结果|相关需求|优先级",
		"traditional": "測試案例編號|標題|說明|前置條件|步驟編號|測試步驟|預期結果|實際結果|需求編號|優先順序",
		"Japanese":    "テストケースID|テストケース名|説明|前提条件|手順No|操作手順|期待結果|実際の結果|要件ID|優先度",
		"Korean":      "테스트 케이스 ID|제목|설명|사전 조건|단계 번호|테스트 절차|기대 결과|실제 결과|요구사항 ID|우선순위",
		"two at once": "编号 / ID|标题\nTitle|Beschreibung (Description)|前置条件 Precondition|Step No.|Passos / Steps|预期 Expected|Actual|Exigence (REQ)|Priorité / Prio",
	} {
		t.Run(language, func(t *testing.T) {
			for i, header := range strings.Split(row, "|") {
				if role, _ := Of(header); role.Field != fields[i] {
					t.Errorf("%q is read as %q, want %s", header, role.Field, fields[i])
				}
			}
		})
	}
}

func TestOtherHeadersHaveNoRole(t *testing.T) {
	for _, header := range []string{"Owner", "Type", "Comments", "Estimate (Forecast)", "备注", "Bemerkung", "Автор", "담당자"} {
		if role, ok := Of(header); ok {
			t.Errorf("%q is read as %s", header, role.Name)
		}
	}
}

func TestAMisspeltRoleIsRefused(t *testing.T) {
	_, err := load(fstest.MapFS{
		"roles.yaml":    {Data: []byte("- {name: title, field: title}")},
		"words/xx.yaml": {Data: []byte("columns: {tiddle: [name]}")},
	})
	if err == nil || !strings.Contains(err.Error(), `words/xx.yaml: there is no role "tiddle"`) {
		t.Errorf("error = %v", err)
	}
}
