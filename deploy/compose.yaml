# Two replicas over PostgreSQL, behind nginx. NOT RUN: no container engine was at hand, so this file has never been
# started. docs/clinic-scale.md says what to put in deploy/secrets/.
name: edge-ecg

services:
  database:
    image: postgres:15
    environment:
      POSTGRES_DB: clinic
      POSTGRES_USER: clinic
      POSTGRES_PASSWORD_FILE: /run/secrets/database-password
    secrets: [database-password]
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=clinic]
      interval: 5s
    restart: unless-stopped

  clinic:
    build: { context: .., dockerfile: deploy/Containerfile }
    deploy: { replicas: 2 }
    environment:
      EDGE_ECG_DATABASE_FILE: /run/secrets/database
      EDGE_ECG_PUBLIC_URL: ${EDGE_ECG_PUBLIC_URL:?Give the URL by which people reach the clinic}
      EDGE_ECG_PROXIES: 172.30.57.0/24
      EDGE_ECG_SMTP_URL:
      EDGE_ECG_SMTP_USER:
      EDGE_ECG_SMTP_PASSWORD:
      EDGE_ECG_MAIL_FROM:
    secrets: [database, certificate, certificate-key]
    depends_on:
      database: { condition: service_healthy }
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    restart: unless-stopped

  proxy:
    image: nginx:stable
    ports: ["443:443"]
    configs: [{ source: proxy, target: /etc/nginx/conf.d/default.conf }]
    secrets: [certificate, certificate-key]
    depends_on: [clinic]
    restart: unless-stopped

configs:
  proxy:
    content: |
      resolver 127.0.0.11 valid=10s;
      upstream clinic {
        zone clinic 64k;
        server clinic:8443 resolve;
        keepalive 32;
      }
      server {
        listen 443 ssl;
        http2 on;
        ssl_certificate /run/secrets/certificate;
        ssl_certificate_key /run/secrets/certificate-key;
        # A query may hold a patient's name or a sign-in link.
        access_log off;
        # Above the clinic's own limit, which says why it refuses.
        client_max_body_size 32m;
        location / {
          proxy_pass https://clinic;
          proxy_http_version 1.1;
          proxy_set_header Connection "";
          proxy_set_header Host $$http_host;
          proxy_set_header X-Forwarded-For $$remote_addr;
          proxy_set_header X-Forwarded-Proto https;
        }
      }

secrets:
  database-password: { file: secrets/database-password }
  database: { file: secrets/database }
  certificate: { file: secrets/chain.pem }
  certificate-key: { file: secrets/key.pem }

networks:
  default:
    ipam:
      config: [{ subnet: 172.30.57.0/24 }]

volumes:
  database:
