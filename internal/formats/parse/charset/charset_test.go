package charset

import (
	"io"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/winnow/winnow/internal/testbed"
)

func encoded(t *testing.T, name, text string) string {
	t.Helper()
	e, err := lookUp(name)
	testbed.Must(t, err)
	file, err := e.NewEncoder().String(text)
	testbed.Must(t, err)
	return file
}

func decode(file, name string) (string, Text, error) {
	text, err := Decode(io.NewSectionReader(strings.NewReader(file), 0, int64(len(file))), name)
	if err != nil {
		return "", text, err
	}
	all, err := io.ReadAll(text)
	return string(all), text, err
}

var samples = map[string][]string{
	"Windows-1252": {
		"Größe „groß“ wählen", "Cuisson «\u00A0terminé\u00A0»", "Café", "It’s 20 °C – or £5", "Condições e ações", "¿Está aquí el niño?",
		"ÜBERPRÜFUNG DER TÜR", "l’été à Noël", "Perché è così", "Hääyö", "the user’s door",
	},
	"Windows-1251": {"Дверь закрыта", "Вход", "Нажать «ОК» и ждать", "Шаг 1;Открыть URL", "ПРОВЕРКА ВХОДА В СИСТЕМУ", "Тест №5"},
	"GBK":          {"高温时门锁保持锁定", "用例标题,步骤,预期", "登录成功", "点击OK按钮，显示结果。", "输入密码"},
	"Big5":         {"高溫時門鎖保持鎖定", "測試案例,步驟,預期結果", "登入成功", "點擊OK按鈕，顯示結果。", "輸入密碼"},
	"Shift-JIS":    {"高温ではドアが開かない", "テストケース,手順,期待結果", "ログイン", "①OKボタンを押す。", "表示確認"},
	"EUC-KR":       {"고온에서 문이 잠긴다", "테스트 케이스,절차,기대 결과", "로그인 성공", "OK 버튼을 누른다.", "비밀번호 입력"},
}

func TestGuesses(t *testing.T) {
	for name, texts := range samples {
		for layout, between := range map[string]string{"close together": "\n", "among much ASCII": strings.Repeat("\nT-1,plain words,more of them", 500) + "\n"} {
			t.Run(name+" "+layout, func(t *testing.T) {
				want := "id,title\nT-1," + strings.Join(texts, between)
				got, how, err := decode(encoded(t, name, want), "")
				testbed.Must(t, err)
				if got != want || how.Encoding != name || !strings.Contains(how.Doubt, name+", which is a guess") {
					t.Errorf("read %.80q as %s, with the warning %q", got, how.Encoding, how.Doubt)
				}
			})
		}
	}
}

func TestOneWesternLineIsEnough(t *testing.T) {
	for _, text := range samples["Windows-1252"] {
		if got, how, err := decode(encoded(t, "Windows-1252", "id,title\nT-1,"+text), ""); err != nil || got != "id,title\nT-1,"+text {
			t.Errorf("read %q as %s: %q, %v", text, how.Encoding, got, err)
		}
	}
}

func TestWideEncodings(t *testing.T) {
	const want = "id,title,steps\nT-1,Дверь закрыта при нагреве,Open the door\nT-2,高温时门锁保持锁定,Wait\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-16 from Windows":             unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 with the high byte first": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 with no mark":             unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16 with neither":             unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32":                          utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		file, err := e.NewEncoder().String(want)
		testbed.Must(t, err)
		if got, how, err := decode(file, ""); err != nil || got != want || how.Encoding != name[:6] {
			t.Errorf("%s: read %q as %s, %v", name, got, how.Encoding, err)
		}
	}
}

func TestTheWholeFileDecides(t *testing.T) {
	filler := strings.Repeat("plain words\n", 100_000)
	for name, c := range map[string]struct{ encoding, text string }{
		"a start that happens to be UTF-8": {"Windows-1252", "groß“\n" + filler + "Tür zu, „schön“"},
		"a start of ASCII":                 {"GBK", filler + "高温时门锁保持锁定"},
		"UTF-8 with no spaces":             {"utf-8", "x" + strings.Repeat("门", 100_000)},
	} {
		t.Run(name, func(t *testing.T) {
			got, _, err := decode(encoded(t, c.encoding, c.text), "")
			if err != nil || got != c.text {
				t.Errorf("read %.20q ... %q, %v", got, got[max(0, len(got)-30):], err)
			}
		})
	}
}

func TestDecode(t *testing.T) {
	for name, c := range map[string]struct{ file, named, want, doubt, fails string }{
		"UTF-8":                    {file: "Tür", want: "Tür"},
		"UTF-8 with a pasted byte": {file: "Tür\nGröße\nCaf\xE9", fails: "line 3: it is not UTF-8"},
		"N'Ko":                     {file: "a ߒߞߏ", want: "a ߒߞߏ"},
		"a declaration":            {file: "<?xml encoding='koi8-r'?>\xC4\xC1", want: "<?xml encoding='koi8-r'?>да"},
		"a declaration left over":  {file: "<?xml encoding='latin1'?>ü", want: "<?xml encoding='latin1'?>ü"},
		"a name":                   {file: "\xA3\xF3d\x9F", named: "cp1250", want: "Łódź"},
		"a name beats UTF-8":       {file: "gro\xDF\x93", named: "latin-1", want: "groß“", doubt: "looks like UTF-8"},
		"a name for UTF-16":        {file: "\x34\x04\x30\x04!\x00", named: "utf-16le", want: "да!"},
		"zeros that pad UTF-8":     {file: "Tür" + strings.Repeat("\x00", 99), want: "Tür" + strings.Repeat("\x00", 99)},
		"a mark beats a name":      {file: "\uFEFFTür", named: "gbk", want: "Tür"},
		"the wrong name":           {file: "ok\nCaf\xE9\n", named: "shift_jis", fails: "line 2"},
		"not the UTF-8 it is said": {file: "ok\n\nCaf\xE9\n", named: "utf-8", fails: "line 3"},
		"no such name":             {file: "ok", named: "klingon", fails: `"klingon"`},
	} {
		t.Run(name, func(t *testing.T) {
			got, how, err := decode(c.file, c.named)
			if (err != nil) != (c.fails != "") || err != nil && !strings.Contains(err.Error(), c.fails) {
				t.Fatalf("error = %v, want %q", err, c.fails)
			}
			if got != c.want || (how.Doubt == "") != (c.doubt == "") || !strings.Contains(how.Doubt, c.doubt) {
				t.Errorf("read %q with the warning %q, want %q and %q", got, how.Doubt, c.want, c.doubt)
			}
		})
	}
}

func FuzzDecodeGivesUTF8(f *testing.F) {
	for _, seed := range []string{"Caf\xE9", "\xFF\xFEa\x00", "\uFEFF\xB5\xC7", "\x83e\x83X\x83"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		got, _, err := decode(file, "")
		if err == nil && !utf8.ValidString(got) {
			t.Errorf("read %q, %v", got, err)
		}
	})
}
