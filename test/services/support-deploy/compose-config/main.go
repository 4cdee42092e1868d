// Loads a Compose file with the library behind `docker compose config`, which checks it against the specification's
// schema, and prints the resolved project as JSON. Arguments: the file, then the profiles to turn on.
package main

import (
	"context"
	"log"
	"os"
	"path/filepath"

	"github.com/compose-spec/compose-go/v2/cli"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	options := must(cli.NewProjectOptions(os.Args[1:2],
		cli.WithName("warble"),
		cli.WithWorkingDirectory(filepath.Dir(os.Args[1])),
		cli.WithEnvFiles(),
		cli.WithDotEnv,
		cli.WithProfiles(os.Args[2:]),
	))
	project := must(options.LoadProject(context.Background()))
	must(os.Stdout.Write(must(project.MarshalJSON())))
}
