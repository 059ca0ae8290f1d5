/* Scores text, records and sparse rows with a model of irsmd.
 *
 * Text is UTF-8 and goes by its length, so it needs no final zero. Bytes that are not UTF-8 are read as U+FFFD.
 * A record is the text of a JSON object, whose keys are the columns that the model was trained on.
 * Any number of threads may use one model at once.
 *
 * A function that fails returns NULL, or NaN for a number. If `error` is not NULL, it then puts a message there, which
 * irsmd_error_free releases. After a success, *error is NULL.
 */
#ifndef IRSMD_H
#define IRSMD_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct irsmd_model irsmd_model;
/* Names, each with a number. It does not depend on the model that gave it. */
typedef struct irsmd_list irsmd_list;

/* As `min_probability`, it switches off the model's own threshold. */
#define IRSMD_NO_THRESHOLD (-1.0)

/* The library's version, as "MAJOR.MINOR.PATCH". Do not free it. */
const char *irsmd_version(void);

/* Opens a model file or a checkpoint, of any released version. `path` is UTF-8. */
irsmd_model *irsmd_load(const char *path, char **error);
/* The same from the bytes of such a file, which are not kept. */
irsmd_model *irsmd_from_bytes(const uint8_t *bytes, size_t length, char **error);

/* The model's labels, each with its place from 0. */
irsmd_list *irsmd_labels(const irsmd_model *model, char **error);
/* The keys that a record needs, each with its place from 0. A value may be null. Other keys are ignored. */
irsmd_list *irsmd_fields(const irsmd_model *model, char **error);

/* Labels with their probabilities, the best first: the `top` best, or the predicted ones if `top` is 0.
 * Those below `min_probability` are left out. With 0, the threshold that `--min-precision` stored in the model applies,
 * if there is one. */
irsmd_list *irsmd_classify(const irsmd_model *model, const char *text, size_t length, size_t top,
                           double min_probability, char **error);
/* The same for a model of LIBSVM rows, from `count` indices and their values. */
irsmd_list *irsmd_classify_row(const irsmd_model *model, const uint64_t *indices, const float *values, size_t count,
                               size_t top, double min_probability, char **error);
/* The same for a record. */
irsmd_list *irsmd_classify_record(const irsmd_model *model, const char *json, size_t length, size_t top,
                                  double min_probability, char **error);

/* 1 if the model predicts a number, else 0. Classifying with such a model fails, and its one label names the number. */
int irsmd_is_regression(const irsmd_model *model);
/* The number that a regression predicts. A classifier whose labels are all numbers gives their mean under its
 * probabilities, and any other fails. */
double irsmd_value(const irsmd_model *model, const char *text, size_t length, char **error);
/* The same for a model of LIBSVM rows. */
double irsmd_value_row(const irsmd_model *model, const uint64_t *indices, const float *values, size_t count,
                       char **error);
/* The same for a record. */
double irsmd_value_record(const irsmd_model *model, const char *json, size_t length, char **error);

/* The `top` terms that speak most for `label`, or for the best label if that is NULL. Each comes with its part of
 * the score. A regression gives those that move its number most, up or down. */
irsmd_list *irsmd_explain(const irsmd_model *model, const char *text, size_t length, const char *label, size_t top,
                          char **error);
/* The same for a record. */
irsmd_list *irsmd_explain_record(const irsmd_model *model, const char *json, size_t length, const char *label,
                                 size_t top, char **error);

size_t irsmd_list_length(const irsmd_list *list);
/* It lives as long as the list. NULL past the end. */
const char *irsmd_list_name(const irsmd_list *list, size_t place);
/* NaN past the end. */
double irsmd_list_value(const irsmd_list *list, size_t place);

/* Each takes NULL too. */
void irsmd_model_free(irsmd_model *model);
void irsmd_list_free(irsmd_list *list);
void irsmd_error_free(char *error);

#ifdef __cplusplus
}
#endif

#endif
