# Workers keep no state: scale them at any time, and run them on spot nodes.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bmust-worker
spec:
  replicas: 4
  selector:
    matchLabels: { app: bmust-worker }
  template:
    metadata:
      labels: { app: bmust-worker }
    spec:
      automountServiceAccountToken: false
      # A Service would otherwise set BMUST_* variables of its own.
      enableServiceLinks: false
      containers:
        - name: worker
          image: bmust:0.2.0 # your registry's copy
          args: [worker, --server, "http://bmust:8080", --log-format, json]
          env:
            - name: BMUST_TOKEN
              valueFrom:
                secretKeyRef: { name: bmust-worker, key: token }
            - name: BMUST_THREADS
              valueFrom:
                resourceFieldRef: { resource: requests.cpu }
          resources:
            requests: { cpu: "4", memory: 256Mi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
