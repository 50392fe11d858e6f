# Checked against the Kubernetes schemas only; never applied. It needs the Secret "wakeline": see docs/scaling.md.
apiVersion: apps/v1
kind: Deployment
metadata: { name: wakeline-api }
spec:
  replicas: 2
  selector: { matchLabels: { app: wakeline-api } }
  template:
    metadata: { labels: { app: wakeline-api } }
    spec:
      securityContext: { runAsNonRoot: true, fsGroup: 1000 }
      enableServiceLinks: false
      containers:
        - name: api
          image: wakeline:0.1.0
          args: [serve]
          envFrom: [{ secretRef: { name: wakeline } }]
          ports: [{ name: http, containerPort: 8340 }]
          livenessProbe: { httpGet: { path: /healthz, port: http }, initialDelaySeconds: 30, timeoutSeconds: 5 }
          readinessProbe: { httpGet: { path: /readyz, port: http }, timeoutSeconds: 5 }
          resources: { requests: { cpu: 500m, memory: 1Gi }, limits: { memory: 2Gi } }
          volumeMounts: [{ name: home, mountPath: /var/lib/wakeline }]
      volumes: [{ name: home, emptyDir: {} }]
---
apiVersion: v1
kind: Service
metadata: { name: wakeline }
spec:
  selector: { app: wakeline-api }
  ports: [{ port: 80, targetPort: http }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: wakeline-compute }
spec:
  replicas: 4
  selector: { matchLabels: { app: wakeline-compute } }
  template:
    metadata: { labels: { app: wakeline-compute } }
    spec:
      securityContext: { runAsNonRoot: true, fsGroup: 1000 }
      enableServiceLinks: false
      containers:
        - name: worker
          image: wakeline:0.1.0
          args: [worker, --queues, "compute,training", --metrics, "0.0.0.0:9464"]
          env: [{ name: WAKELINE_JOBS, value: "2" }]
          envFrom: [{ secretRef: { name: wakeline } }]
          ports: [{ name: metrics, containerPort: 9464 }]
          resources: { requests: { cpu: "2", memory: 3Gi, ephemeral-storage: 30Gi }, limits: { memory: 4Gi } }
          volumeMounts: [{ name: home, mountPath: /var/lib/wakeline }]
      volumes: [{ name: home, emptyDir: {} }]
---
# One, so that a provider sees no more downloads at once than WAKELINE_DOWNLOADS.
apiVersion: apps/v1
kind: Deployment
metadata: { name: wakeline-conductor }
spec:
  replicas: 1
  selector: { matchLabels: { app: wakeline-conductor } }
  template:
    metadata: { labels: { app: wakeline-conductor } }
    spec:
      securityContext: { runAsNonRoot: true, fsGroup: 1000 }
      enableServiceLinks: false
      containers:
        - name: worker
          image: wakeline:0.1.0
          args: [worker, --queues, "workflow,download", --metrics, "0.0.0.0:9464"]
          envFrom: [{ secretRef: { name: wakeline } }]
          ports: [{ name: metrics, containerPort: 9464 }]
          resources: { requests: { cpu: "1", memory: 1Gi, ephemeral-storage: 30Gi }, limits: { memory: 4Gi } }
          volumeMounts: [{ name: home, mountPath: /var/lib/wakeline }]
      volumes: [{ name: home, emptyDir: {} }]
