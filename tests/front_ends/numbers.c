/* `numbers TEXT_REGRESSION ROWS_REGRESSION CLASSIFIER` prints a number from each regression. */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "irsmd.h"

static void refused(int has_failed, char **error, const char *words) {
    assert(has_failed && strstr(*error, words));
    irsmd_error_free(*error);
}

int main(int count, char **arguments) {
    assert(count == 4);
    irsmd_model *texts = irsmd_load(arguments[1], NULL), *rows = irsmd_load(arguments[2], NULL);
    irsmd_model *classes = irsmd_load(arguments[3], NULL);
    assert(irsmd_is_regression(texts) && !irsmd_is_regression(classes) && !irsmd_is_regression(NULL));

    char *error;
    uint64_t indices[] = {1};
    float values[] = {2};
    printf("%.17g %.17g\n", irsmd_value(texts, "parcel", 6, &error), irsmd_value_row(rows, indices, values, 1, NULL));
    assert(!error);

    refused(!irsmd_classify(texts, "a", 1, 0, 0, &error), &error, "predicts a number");
    refused(isnan(irsmd_value(classes, "a", 1, &error)), &error, "not numbers");
    refused(isnan(irsmd_value(rows, "a", 1, &error)), &error, "raw text");
    refused(isnan(irsmd_value_row(NULL, indices, values, 1, &error)), &error, "NULL");
    irsmd_model_free(texts);
    irsmd_model_free(rows);
    irsmd_model_free(classes);
    return 0;
}
