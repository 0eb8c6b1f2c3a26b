# Coordinators keep all state in Postgres, so any number of them can stand behind one Service.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bmust-coordinator
spec:
  replicas: 2
  selector:
    matchLabels: { app: bmust-coordinator }
  template:
    metadata:
      labels: { app: bmust-coordinator }
    spec:
      automountServiceAccountToken: false
      # A Service would otherwise set BMUST_* variables of its own.
      enableServiceLinks: false
      containers:
        - name: coordinator
          image: bmust:0.2.0 # your registry's copy
          args: [serve, --listen, "0.0.0.0:8080", --log-format, json]
          env:
            - name: BMUST_DB
              valueFrom:
                secretKeyRef: { name: bmust, key: db }
            - name: BMUST_TOKEN
              valueFrom:
                secretKeyRef: { name: bmust, key: admin-token }
          ports:
            - { name: http, containerPort: 8080 }
          readinessProbe:
            httpGet: { path: /healthz, port: http }
          resources:
            requests: { cpu: 500m, memory: 256Mi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp } # the dashboard makes its ZIP files here
      volumes:
        - { name: tmp, emptyDir: {} }
---
apiVersion: v1
kind: Service
metadata:
  name: bmust
spec:
  selector: { app: bmust-coordinator }
  ports:
    - { name: http, port: 8080, targetPort: http }
