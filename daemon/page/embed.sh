#!/bin/sh
# Usage: embed.sh openapi.yaml index.html page.css SCRIPT... > assets.cpp
# The style and the scripts go into the page, so that it is one request. That is all a client without a token gets.
set -eu
openapi=$1 html=$2 style=$3
shift 3
printf '#include "daemon/page/assets.hpp"\nstd::string vgac::service::openapi_yaml() { return R"asset('
cat "$openapi"
printf ')asset"; }\nstd::string vgac::service::page_html() { return R"asset('
while IFS= read -r line; do
  case $line in
    '<link rel="stylesheet"'*) printf '<style>\n%s\n</style>\n' "$(cat "$style")" ;;
    '<script '*) printf '<script type="module">\n%s\n</script>\n' "$(sed '/^import /d' "$@")" ;;
    *) printf '%s\n' "$line" ;;
  esac
done <"$html"
printf ')asset"; }\n'
