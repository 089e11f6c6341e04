# It needs a Secret named winnow with WINNOW_DATABASE, WINNOW_BROKERS and WINNOW_TOKEN,
# and the image from deploy/Dockerfile in a registry that the cluster can reach.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: winnow
spec:
  replicas: 2
  # Old instances must stop before a new version migrates the database. Kafka holds the events meanwhile.
  strategy: {type: Recreate}
  selector:
    matchLabels: {app: winnow}
  template:
    metadata:
      labels: {app: winnow}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would set variables that start with WINNOW_
      terminationGracePeriodSeconds: 30 # it takes up to 12
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: winnow}
      # To use MiniLM, have each pod fetch it:
      # initContainers:
      #   - name: models
      #     image: winnow:dev
      #     args: [models, pull, minilm]
      #     volumeMounts:
      #       - {name: models, mountPath: /data/models}
      containers:
        - name: winnow
          image: winnow:dev
          args: [serve, --cache-mib, "1024"]
          envFrom:
            - secretRef: {name: winnow}
          ports:
            - {name: http, containerPort: 8080}
          # It answers once the database is migrated.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 6Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: models, mountPath: /data/models}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: models, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: winnow
spec:
  selector: {app: winnow}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: winnow
spec:
  minAvailable: 1
  selector:
    matchLabels: {app: winnow}
