package web

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/schema"
)

// odd is text that a careless page would take for markup, an attribute, a formula or an address.
const odd = `=1+1 <img src=x><i>"Тест" 'a' &amp; 50%/?#`

// oddExport has 12 tests, with odd in each id, title, step and requirement.
func oddExport() string {
	var b bytes.Buffer
	rows := [][]string{{"id", "title", "steps", "requirements"}}
	for i := range 12 {
		requirement := strings.ReplaceAll(odd, ";", "")
		if i >= 10 { // twins with no requirement, for the gaps
			requirement = ""
		}
		n := min(i, 10)
		rows = append(rows, []string{fmt.Sprint("T", i, odd), fmt.Sprint(odd, " title", n), fmt.Sprint(odd, "\nstep", n, " of", n%3), requirement})
	}
	_ = csv.NewWriter(&b).WriteAll(rows) // a buffer takes everything
	return b.String()
}

// page returns a page's text and links, and fails if odd made an element.
func (s *site) page(address string) (text string, links []string) {
	s.Helper()
	root, err := html.Parse(s.want(200, "GET "+address, "").Body)
	base, _ := url.Parse(address)
	if err != nil {
		s.Fatal(err)
	}
	for n := range root.Descendants() {
		if n.Type == html.TextNode {
			text += n.Data
		} else if n.Data == "img" || n.Data == "i" {
			s.Errorf("%s has an element <%s>", address, n.Data)
		}
		for _, a := range n.Attr {
			if a.Key != "href" && a.Key != "src" || strings.HasPrefix(a.Val, "#") {
				continue
			}
			link, err := base.Parse(a.Val)
			if err != nil || link.Host != "" {
				s.Fatalf("%s links to %q", address, a.Val)
			}
			links = append(links, link.RequestURI())
		}
	}
	return text, links
}

func TestEveryLinkWorksAndTextStaysText(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{}).run()
	project := "/projects/" + url.PathEscape(odd)
	release := project + "/releases/" + url.PathEscape(odd)
	s.want(202, "POST "+project+"/upload?name=a.csv", oddExport())
	s.post(request("1", odd, "old"+odd, "min"), request(odd, odd, odd, "50%"))
	s.await(200, "GET /v1"+release)
	s.await(200, "GET /v1"+project+"/draft")
	queue := []string{"/", release + "?tab=compare&with=" + url.QueryEscape("old"+odd)}
	for i := 0; i < len(queue); i++ {
		if address := queue[i]; address != "/" && !strings.HasPrefix(address, "/projects/") {
			s.want(200, "GET "+address, "")
			continue
		}
		text, links := s.page(queue[i])
		if !strings.Contains(text, odd) {
			t.Errorf("%s lacks the text", queue[i])
		}
		for _, link := range links {
			if !slices.Contains(queue, link) {
				queue = append(queue, link)
			}
		}
	}
	if !slices.ContainsFunc(queue, func(address string) bool { return strings.Contains(address, "test=") }) {
		t.Errorf("no skipped test was opened among %d pages", len(queue))
	}
	if r := s.want(404, "GET "+release+"?test=no"+url.QueryEscape(odd), ""); r.has("<img") {
		t.Errorf("the error page has markup: %s", r.Body)
	}
}

func TestListsArePagedAndSearched(t *testing.T) {
	t.Parallel()
	const release = "/projects/p/releases/1"
	s := newSite(t, service.Config{})
	s.post(append(sample("p", 120), request("first", "p", "1", "100%"), request("second", "empty", "1", ""))...)
	if r := s.want(200, "GET "+release, ""); !r.has(`id="waiting"`) {
		t.Error("a page that waits does not say so")
	}
	s.run().await(200, "GET /v1"+release)
	for query, rows := range map[string]int{
		"": 50, "page=3": 20, "page=99": 20, "page=-1": 50, "q=R-1": 40, "q=dtc_2": 30, "q=dtc_2+voltage": 30, "q=nothing": 0, "tab=skipped": 0,
	} {
		if got := strings.Count(s.want(200, "GET "+release+"?"+query, "").Body.String(), `data-rule="pin"`); got != rows {
			t.Errorf("?%s has %d rows, not %d", query, got, rows)
		}
	}
	if _, links := s.page(release); !slices.Contains(links, "/v1"+release+"?request=first&format=csv") {
		t.Errorf("the download is not of the answer shown: %q", links)
	}
	f := read[schema.Failure](s, s.await(422, "GET /v1/projects/empty/releases/1"))
	if text, _ := s.page("/projects/empty/releases/1"); !strings.Contains(text, sentence(f.Error)) {
		t.Errorf("a failed release shows %s", text)
	}
	_, links := s.page("/projects/empty")
	for _, link := range links {
		s.want(200, "GET "+link, "")
	}
}
