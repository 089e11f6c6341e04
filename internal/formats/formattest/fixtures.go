package formattest

import (
	"golang.org/x/text/encoding"
)

// ReqIFXML has one heading and one requirement.
const ReqIFXML = `<REQ-IF><SPEC-TYPES><SPEC-OBJECT-TYPE IDENTIFIER="h" LONG-NAME="Heading"/>
<ATTRIBUTE-DEFINITION-STRING IDENTIFIER="i" LONG-NAME="ReqIF.ForeignID"/><ATTRIBUTE-DEFINITION-XHTML IDENTIFIER="t" LONG-NAME="ReqIF.Text"/></SPEC-TYPES>
<SPEC-OBJECT IDENTIFIER="o1"><TYPE><REF>h</REF></TYPE></SPEC-OBJECT>
<SPEC-OBJECT IDENTIFIER="o2"><VALUES><ATTRIBUTE-VALUE-STRING THE-VALUE="0042"><DEFINITION><REF>i</REF></DEFINITION></ATTRIBUTE-VALUE-STRING>
<ATTRIBUTE-VALUE-XHTML><DEFINITION><REF>t</REF></DEFINITION><THE-VALUE><div><!-- draft -->Pay in <b>3</b> s</div></THE-VALUE></ATTRIBUTE-VALUE-XHTML>
</VALUES></SPEC-OBJECT></REQ-IF>`

// Small suites in Winnow's own CSV.
const (
	PlainHeader = "id,title,steps,requirements,seconds\n"
	PlainCSV    = PlainHeader + "T-1,Café,\"Open\nCount\",R-1;R-2,90\nT-2,Close,Lock,R-2,\n"
	TwoTests    = PlainHeader + "T-1,A,a,,\nT-2,B,b,,\n"
)

// Encode returns text as a file in some encoding has it.
func Encode(e encoding.Encoding, s string) string {
	encoded, err := e.NewEncoder().String(s)
	if err != nil {
		panic(err)
	}
	return encoded
}
