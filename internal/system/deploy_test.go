package system

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/winnow/winnow/internal/testbed"
)

// stopsWithin is the bound on stopping in docs/operations.md.
const stopsWithin = 12 * time.Second

func deployFile(t *testing.T, path string) []byte {
	content, err := os.ReadFile(filepath.Join(testbed.Root(), "deploy", path))
	testbed.Must(t, err)
	return content
}

// modelsFolder is where the image keeps models.
func modelsFolder(t *testing.T) string {
	return string(regexp.MustCompile(`WINNOW_MODELS_DIR=(\S+)`).FindSubmatch(deployFile(t, "Dockerfile"))[1])
}

func TestComposeLetsWinnowStopAndKeepModels(t *testing.T) {
	t.Parallel()
	var compose struct {
		Services map[string]struct {
			Volumes []string
			Grace   time.Duration `yaml:"stop_grace_period"`
		}
	}
	testbed.Must(t, yaml.Unmarshal(deployFile(t, "compose.yaml"), &compose))
	if got := compose.Services["winnow"]; got.Grace <= stopsWithin || !slices.Contains(got.Volumes, "models:"+modelsFolder(t)) {
		t.Errorf("got %+v", got)
	}
}

func TestKubernetesStopsOldInstancesFirstAndHasRoomForModels(t *testing.T) {
	t.Parallel()
	type mount struct {
		Path string `yaml:"mountPath"`
	}
	var deployment struct {
		Spec struct {
			Strategy struct{ Type string }
			Template struct {
				Spec struct {
					Containers []struct {
						Mounts []mount `yaml:"volumeMounts"`
					}
				}
			}
		}
	}
	testbed.Must(t, yaml.Unmarshal(deployFile(t, "kubernetes/winnow.yaml"), &deployment)) // which reads the first document
	spec := deployment.Spec
	if spec.Strategy.Type != "Recreate" || !slices.Contains(spec.Template.Spec.Containers[0].Mounts, mount{modelsFolder(t)}) {
		t.Errorf("got %+v", spec)
	}
}
