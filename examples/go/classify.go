// Prints the best label of each line, with its probability. It calls the C library through cgo.
package main

// #cgo pkg-config: irsmd
// #include <stdlib.h>
// #include <irsmd.h>
import "C"

import (
	"bufio"
	"fmt"
	"log"
	"math"
	"os"
	"unsafe"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: classify MODEL < texts")
	}
	var fault *C.char
	path := C.CString(os.Args[1])
	defer C.free(unsafe.Pointer(path))
	model := C.irsmd_load(path, &fault)
	if model == nil {
		log.Fatal(C.GoString(fault))
	}
	defer C.irsmd_model_free(model)

	lines := bufio.NewScanner(os.Stdin)
	lines.Buffer(nil, math.MaxInt32)
	for lines.Scan() {
		text := C.CString(lines.Text())
		labels := C.irsmd_classify(model, text, C.size_t(len(lines.Bytes())), 1, 0, &fault)
		C.free(unsafe.Pointer(text))
		if labels == nil {
			log.Fatal(C.GoString(fault))
		}
		// A model with a threshold may decline.
		if C.irsmd_list_length(labels) > 0 {
			fmt.Printf("%s\t%v", C.GoString(C.irsmd_list_name(labels, 0)), C.irsmd_list_value(labels, 0))
		}
		fmt.Println()
		C.irsmd_list_free(labels)
	}
	if err := lines.Err(); err != nil {
		log.Fatal(err)
	}
}
