from flexor.server import serve

serve()
