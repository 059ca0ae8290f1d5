#include <stdio.h>

#include "irsmd.h"

int main(void) {
    puts(irsmd_version());
    return 0;
}
