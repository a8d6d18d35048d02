FROM python:3.11-slim
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && rm -r /source \
    && useradd --create-home novate
USER novate
WORKDIR /home/novate
ENV NUMBA_CACHE_DIR=/home/novate/.numba
EXPOSE 8000
ENTRYPOINT ["novate"]
CMD ["serve", "--host", "0.0.0.0", "--timetable"]
