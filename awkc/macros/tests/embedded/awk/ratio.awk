@include "lib/double.awk"
{ print double($1) / $2 }
