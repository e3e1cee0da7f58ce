version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - forbidigo
    - gocritic
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    forbidigo:
      analyze-types: false
      forbid:
        - pattern: '^results\.From(Method|GPB|Humans|Files)$'
          msg: only the first step of the pipeline knows a source; ask for the row's Role
        - pattern: '^bench\.(Results|RowResult|ImageResult|Table|Cell|Text|Count|Number|Load|Shard|Setting|From\w+)$'
          msg: that name is kept for released programs; import bench/results or bench/table
    # Imports go down the table of layers in CONTRIBUTING.md.
    # Tests may import any layer. A final $ matches one package, and not those below it.
    depguard:
      rules:
        configs:
          files: ["${config-path}/configs/**", "!$test"]
          deny:
            - &cmd {pkg: github.com/pottsbench/pottsbench/cmd, desc: it is a higher layer}
            - {pkg: github.com/pottsbench/pottsbench/reports, desc: experiments make tables and reports print them}
        reports:
          files: ["${config-path}/reports/**", "!$test"]
          deny:
            - *cmd
            - &configs {pkg: github.com/pottsbench/pottsbench/configs, desc: it is a higher layer}
        bench:
          files: ["${config-path}/bench/**", "!$test"]
          deny:
            - *cmd
            - *configs
            - &reports {pkg: github.com/pottsbench/pottsbench/reports, desc: it is a higher layer}
        below-the-runner:
          files: ["${config-path}/bench/*/**", "!$test"]
          deny:
            - {pkg: github.com/pottsbench/pottsbench/bench$, desc: it is a higher layer}
            - {pkg: github.com/pottsbench/pottsbench/bench/external, desc: it is a higher layer}
        results:
          files: ["${config-path}/bench/results/**", "${config-path}/bench/external/**", "!$test"]
          deny:
            - &gate {pkg: github.com/pottsbench/pottsbench/bench/internal/gate, desc: it is a higher layer}
        steps:
          files:
            - "${config-path}/bench/internal/{saved,refine,source,program}/**"
            - "${config-path}/bench/table/**"
            - "!$test"
          deny:
            - *gate
            - &results {pkg: github.com/pottsbench/pottsbench/bench/results, desc: it is a higher layer}
        program:
          files: ["${config-path}/bench/internal/program/**", "!$test"]
          deny:
            - {pkg: github.com/pottsbench/pottsbench/bench/internal/source, desc: a program only makes files}
            - {pkg: github.com/pottsbench/pottsbench/metrics, desc: a program only makes files}
        gate:
          files: ["${config-path}/bench/internal/gate/**", "${config-path}/bench/*.go", "!$test"]
          deny:
            - {pkg: github.com/pottsbench/pottsbench/bench/potts, desc: the runner and the gate know no method}
            - {pkg: github.com/pottsbench/pottsbench/bench/baselines, desc: the runner and the gate know no method}
        methods:
          files: ["${config-path}/bench/potts/**", "${config-path}/bench/baselines/**", "!$test"]
          deny:
            - {pkg: github.com/pottsbench/pottsbench/datasets$, desc: a method sees no truth and no image id}
            - *results
            - {pkg: github.com/pottsbench/pottsbench/bench/internal/source, desc: a method does not know what runs it}
        metrics:
          files: ["${config-path}/metrics/**", "!$test"]
          deny:
            - *cmd
            - *configs
            - *reports
            - &bench {pkg: github.com/pottsbench/pottsbench/bench, desc: it is a higher layer}
            - {pkg: os, desc: metrics opens no file}
        datasets:
          files: ["${config-path}/datasets/**", "!$test"]
          deny:
            - *cmd
            - *configs
            - *reports
            - *bench
            - &metrics {pkg: github.com/pottsbench/pottsbench/metrics, desc: it is a higher layer}
        catalogue:
          files: ["${config-path}/datasets/*.go", "!${config-path}/datasets/write.go", "!$test"]
          deny:
            - {pkg: github.com/pottsbench/pottsbench/datasets/internal/array, desc: &held only mapfile says what a file holds}
            - {pkg: github.com/pottsbench/pottsbench/datasets/internal/imagefile, desc: *held}
            - {pkg: github.com/pottsbench/pottsbench/datasets/internal/look, desc: *held}
            - {pkg: github.com/pottsbench/pottsbench/datasets/internal/mat, desc: *held}
            - {pkg: github.com/pottsbench/pottsbench/datasets/internal/npy, desc: *held}
        below-the-catalogue:
          files: ["${config-path}/datasets/internal/**", "${config-path}/datasets/advice/**", "!$test"]
          deny:
            - {pkg: github.com/pottsbench/pottsbench/datasets$, desc: it is a higher layer}
        mapfile:
          files: ["${config-path}/datasets/internal/mapfile/**", "!$test"]
          deny:
            - {pkg: github.com/pottsbench/pottsbench/datasets/internal/fetch, desc: mapfile knows no data set}
            - {pkg: github.com/pottsbench/pottsbench/datasets/internal/scene, desc: mapfile knows no data set}
        raster:
          files: ["${config-path}/datasets/raster/**", "!$test"]
          deny:
            - {pkg: github.com/pottsbench/pottsbench/datasets$, desc: it is a higher layer}
            - {pkg: github.com/pottsbench/pottsbench/datasets/internal, desc: it is a higher layer}
        released-names:
          files: ["$all"]
          deny:
            - {pkg: github.com/pottsbench/pottsbench/bench/edges, desc: import datasets/raster/edges instead}
  exclusions:
    presets:
      - std-error-handling
    rules:
      - linters: [forbidigo]
        path: '_test\.go$|^bench/(source|compat)\.go$'
