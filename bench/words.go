package bench

import "github.com/pottsbench/pottsbench/bench/internal/words"

var listSome, listMany, sentence, appendNew = words.Some, words.Many, words.Sentence, words.AppendNew
