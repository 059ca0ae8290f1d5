/* `example MODEL < texts` prints each line's labels with their probabilities, the best first. */
#include <stdio.h>
#include <stdlib.h>

#include "irsmd.h"

/* Reads a line of any length into `*line`, which grows. Gives its length with the newline, or 0 at the end. */
static size_t read_line(char **line, size_t *room) {
    size_t length = 0;
    for (int byte = 0; byte != '\n' && (byte = getchar()) != EOF;) {
        if (length == *room) {
            *room = 2 * *room + 256;
            *line = realloc(*line, *room);
            if (!*line) abort();
        }
        (*line)[length++] = (char)byte;
    }
    return length;
}

int main(int count, char **arguments) {
    char *error = NULL;
    irsmd_model *model = irsmd_load(count > 1 ? arguments[1] : "tickets.model", &error);
    char *line = NULL;
    size_t room = 0, length;
    while (!error && (length = read_line(&line, &room)) > 0) {
        irsmd_list *labels = irsmd_classify(model, line, length, 3, 0.0, &error);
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
