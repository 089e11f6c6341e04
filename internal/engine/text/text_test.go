package text

import (
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite/settings"
)

func TestTokens(t *testing.T) {
	for in, want := range map[string]string{
		"Set Variable_1 = 0x1F, wait 5 s": "Set Variable_1 0x1F wait 5 s",
		"Проверить вход!":                 "Проверить вход",
		"用户登录 OK 好":                       "用户 户登 登录 OK 好",
		"ID登录x":                           "ID 登录 x",
		"a\x00b\xffc":                     "a b c",
		" -- ":                            "",
	} {
		if got := Tokens(in); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("Tokens(%q) = %q, want %q", in, got, want)
		}
		if Blank(in) != (want == "") {
			t.Errorf("Blank(%q) = %v", in, Blank(in))
		}
	}
}

func TestPreprocess(t *testing.T) {
	const in = "The Users  were\r\nsaving Files, stopped, and verified 2 boxes; status: enabled"
	for method, want := range map[string]string{
		settings.Raw:   in,
		settings.Lower: "the users were saving files, stopped, and verified 2 boxes; status: enabled",
		settings.Lemma: "the user be save file stop and verify 2 box status enable",
	} {
		if got := Preprocess(method, in); got != want {
			t.Errorf("%s: got %q, want %q", method, got, want)
		}
	}
}

func TestLemma(t *testing.T) {
	for pair := range strings.FieldsSeq(`opened:open clicking:click received:receive updated:update logged:log
		string:string pressed:press closed:close shared:share changed:change entered:enter speed:speed
		displayed:display configured:configure edited:edit called:call dtc_17s:dtc_17s`) {
		form, want, _ := strings.Cut(pair, ":")
		if got := LemmaOf(form); got != want {
			t.Errorf("LemmaOf(%q) = %q, want %q", form, got, want)
		}
	}
}
