/* `records MODEL classify|always|explain|value < records` prints a line of JSON for each record. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "irsmd.h"

static void print(irsmd_list *list) {
    assert(list);
    printf("[");
    for (size_t place = 0; place < irsmd_list_length(list); place++) {
        printf("%s[\"%s\", %.17g]", place ? ", " : "", irsmd_list_name(list, place), irsmd_list_value(list, place));
    }
    printf("]\n");
    irsmd_list_free(list);
}

int main(int count, char **arguments) {
    assert(count == 3);
    irsmd_model *model = irsmd_load(arguments[1], NULL);
    const char *job = arguments[2];
    char line[1000];
    while (fgets(line, sizeof line, stdin)) {
        size_t length = strlen(line);
        if (!strcmp(job, "classify")) print(irsmd_classify_record(model, line, length, 3, 0, NULL));
        if (!strcmp(job, "always")) print(irsmd_classify_record(model, line, length, 3, IRSMD_NO_THRESHOLD, NULL));
        if (!strcmp(job, "explain")) print(irsmd_explain_record(model, line, length, NULL, 3, NULL));
        if (!strcmp(job, "value")) printf("%.17g\n", irsmd_value_record(model, line, length, NULL));
    }
    irsmd_model_free(model);
    return 0;
}
