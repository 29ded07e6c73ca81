const docs = document.getElementById("docs");
// Without a validator, the page asks nothing of any other site.
SwaggerUIBundle({ domNode: docs, url: docs.dataset.schema, validatorUrl: null, docExpansion: "none", deepLinking: true });
