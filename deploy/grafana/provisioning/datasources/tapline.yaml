apiVersion: 1
datasources:
  - name: Tapline
    uid: tapline
    type: tapline-datasource
    access: proxy
    isDefault: true
    jsonData:
      url: $TAPLINE_GATEWAY
      publicUrl: $TAPLINE_PUBLIC_URL
    secureJsonData:
      token: $TAPLINE_VIEWER_TOKEN
