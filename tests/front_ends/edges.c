/* `edges TEXT_MODEL ROWS_MODEL` calls what the example does not, and passes what a careless caller would. */
#include <assert.h>
#include <math.h>
#include <string.h>

#include "irsmd.h"

static void refused(void *result, char **error, const char *words) {
    assert(!result && strstr(*error, words));
    irsmd_error_free(*error);
}

int main(int count, char **arguments) {
    assert(count == 3);
    char *error;
    irsmd_model *texts = irsmd_load(arguments[1], &error), *rows = irsmd_load(arguments[2], NULL);
    assert(texts && rows && !error);

    uint64_t indices[] = {1};
    float values[] = {1}, no_number[] = {NAN};
    irsmd_list *lists[] = {
        irsmd_labels(rows, &error),
        irsmd_classify_row(rows, indices, values, 1, 0, 0, &error),
        irsmd_explain(texts, "parcel \xff", 8, "latin", SIZE_MAX, &error),
        irsmd_classify(texts, NULL, 0, SIZE_MAX, 0.9, &error),
    };
    assert(irsmd_list_length(lists[0]) == 2 && !irsmd_list_name(lists[0], 2) && isnan(irsmd_list_value(lists[0], 2)));
    assert(!strcmp(irsmd_list_name(lists[1], 0), "right"));
    assert(irsmd_list_value(lists[2], 0) > 0);
    assert(lists[3] && irsmd_list_length(lists[3]) == 0);
    for (int place = 0; place < 4; place++) irsmd_list_free(lists[place]);

    refused(irsmd_load(NULL, &error), &error, "NULL");
    refused(irsmd_from_bytes((const uint8_t *)"junk", 4, &error), &error, "not a file of irsmd's");
    refused(irsmd_classify(NULL, "a", 1, 0, 0, &error), &error, "NULL");
    refused(irsmd_classify(texts, NULL, 1, 0, 0, &error), &error, "NULL");
    refused(irsmd_classify(texts, "a", 1, 0, 2, &error), &error, "from 0 to 1");
    refused(irsmd_classify(rows, "a", 1, 0, 0, &error), &error, "raw text");
    refused(irsmd_classify_row(rows, indices, no_number, 1, 0, 0, &error), &error, "NaN");
    refused(irsmd_explain(texts, "a", 1, "none", 1, &error), &error, "no label `none`");
    refused(irsmd_classify_record(texts, "{", 1, 0, 0, &error), &error, "not JSON");
    refused(irsmd_classify_record(texts, "[]", 2, 0, 0, &error), &error, "JSON object");
    refused(irsmd_explain_record(texts, "{}", 2, NULL, 1, &error), &error, "needs the field `text`");
    refused(irsmd_fields(NULL, &error), &error, "NULL");
    irsmd_model_free(texts);
    irsmd_model_free(rows);
    irsmd_model_free(NULL);
    return 0;
}
