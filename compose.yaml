# docker compose up --detach --build; docker compose logs shows the password.
services:
  wbrm:
    build: .
    ports:
      - "5006:5006"
    environment:
      # Taken from your shell or from a .env file. Without it the server makes one up.
      WBRM_PASSWORD:
    volumes:
      - data:/data
    read_only: true
    init: true
    restart: unless-stopped
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # The worker count follows this limit.
    # cpus: 4
    logging:
      driver: local # rotates, so that the log cannot fill the disk

volumes:
  data:
