/* `example MODEL < texts` prints each line's labels with their probabilities, the best first. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>

#include "irsmd.h"

int main(int count, char **arguments) {
    char *error = NULL;
    irsmd_model *model = irsmd_load(count > 1 ? arguments[1] : "tickets.model", &error);
    char *line = NULL;
    size_t room = 0;
    ssize_t length;
    while (!error && (length = getline(&line, &room, stdin)) >= 0) {
        irsmd_list *labels = irsmd_classify(model, line, (size_t)length, 3, 0.0, &error);
        for (size_t place = 0; place < irsmd_list_length(labels); place++) {
            printf("%s\t%.9f\t", irsmd_list_name(labels, place), irsmd_list_value(labels, place));
        }
        printf("\n");
        irsmd_list_free(labels);
    }
    free(line);
    irsmd_model_free(model);
    if (error) {
        fprintf(stderr, "%s\n", error);
        irsmd_error_free(error);
        return 1;
    }
    return 0;
}
